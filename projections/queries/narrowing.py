"""A replay of some indices without the others."""

import datetime as dt
from copy import copy

from domain.book import Book
from domain.calculation.state import State
from projections.replay import state_before
from projections.view import View


def narrowed(book: Book, *codes: str) -> Book:
    """With only these indices and those that they draw on, since no other can move them."""
    lineage = [each for code in codes for each in book.lineage(book.indices[code])]
    book.indices = {each: index for each, index in book.indices.items() if index in lineage}
    return book


def indices_before(view: View, day: dt.date, *codes: str) -> tuple[Book, State]:
    """A book with only those indices and their parents, and their state at the last close before `day`."""
    book = narrowed(copy(view.book), *codes)
    return book, state_before(day, view.connection, book, view.prices, view.position, book.indices)
