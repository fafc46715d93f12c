"""Projections that follow straight from one aggregate, with no calculation."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import NamedTuple

from domain.book import Book
from domain.derivative_series.decisions import SeriesSettled
from domain.derivative_series.payments import AmountsSettled
from domain.values import figure
from projections import tables
from projections.bitemporal import Bitemporal, Row
from projections.descriptions import free_float_rows, profile_rows
from projections.series_terms import terms_rows
from projections.tables import series_terms


class PerAggregate(NamedTuple):
    """When an aggregate records an event, its rows are made anew. The table's first column is its key."""

    aggregate: str
    table: Bitemporal
    rows: Callable[[Book, str], Iterator[Row]]


def is_withdrawn(book: Book, aggregate: str, key: str) -> bool:
    """A security or an index that is withdrawn has no rows."""
    if aggregate == "Index":
        return key not in book.indices
    return aggregate == "Constituent" and int(key) not in book.constituents


def _names(book: Book, key: str) -> Iterator[Row]:
    constituent = book.constituents[int(key)]
    last = constituent.names[-1].until
    starts = sorted(
        {name.since for name in constituent.names} | {day for day in constituent.changes if day < last}
    )
    periods: dict[date, tuple[str, str | None, str]] = {}
    for since in starts:
        held = constituent.name_on(since)
        called = (held.ticker, held.isin, constituent.profile_on(since).name)
        if called != next(reversed(periods.values()), None):
            periods[since] = called
    for since, until in zip(periods, [*list(periods)[1:], last], strict=True):
        yield constituent.id, since, None if until == date.max else until, *periods[since]


def _definition(book: Book, code: str) -> Iterator[Row]:
    index = book.indices[code]
    given = index.definition
    rulebooks = [given.rulebook, *(rules for _, rules in index.methodologies.values())]
    variants = dict.fromkeys(variant for rules in rulebooks for variant in rules.variants)
    yield (
        code,
        given.name,
        given.isin,
        index.methodologies[max(index.methodologies)][0] if index.methodologies else given.rulebook_name,
        given.base_date,
        figure(given.base_value),
        ",".join(variants),
        given.parent,
        None if index.ends == date.max else index.ends,
    )


FACTS = (
    PerAggregate("Constituent", tables.names, _names),
    PerAggregate("Constituent", tables.profiles, profile_rows),
    PerAggregate("Index", tables.indices, _definition),
    PerAggregate("Index", tables.free_floats, free_float_rows),
    PerAggregate("DerivativeSeries", series_terms, terms_rows),
)
CHANGE_NO_FACTS = {SeriesSettled.topic, AmountsSettled.topic}
"""These come by the thousand, and making the same rows again would slow an expiry day."""
