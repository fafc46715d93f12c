"""Finds the underlying that a user names. A ticker and an index code may be the same word."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from domain.book import Book
from domain.derivatives.terms import Underlying
from domain.errors import NotFound

UnderlyingKind = Literal["share", "index"]
KindOfUnderlying = Annotated[
    UnderlyingKind | None, Field(description="For a name that is both a ticker and an index code.")
]


def is_known(book: Book, name: str) -> bool:
    return name in book.indices or bool(book.directory.uses(name))


def is_both(book: Book, name: str, day: date) -> bool:
    return name in book.indices and book.directory.holder(name, day) is not None


def find_underlying(book: Book, name: str, day: date, kind: UnderlyingKind | None = None) -> Underlying:
    if not is_known(book, name):
        raise NotFound(
            f'underlying "{name}" is not a known ticker, ISIN or index. List the security or define the '
            "index first."
        )
    if kind == "index" or (kind is None and name in book.indices and not is_both(book, name, day)):
        return book.index(name, "underlying").code
    return book.directory.find(name, day, "underlying").id
