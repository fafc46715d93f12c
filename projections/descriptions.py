"""What a list of members says of each besides its shares: its sector, its currency and its free float."""

from collections.abc import Iterator
from datetime import date

import msgspec

from domain.book import Book
from domain.calculation.floating import recorded_treasury
from domain.constituent.free_float import free_float_factor
from domain.index.decisions import ReviewHeld
from domain.values import Amounts, figure
from projections.bitemporal import Row
from projections.tables import FREE_FLOAT_COLUMNS


def profile_rows(book: Book, key: str) -> Iterator[Row]:
    constituent = book.constituents[int(key)]
    listed_on, periods = constituent.listing.listed_on, dict[date, Row]()
    recounted = [action.ex_date for action in constituent.history] if constituent.registers else []
    changes = (day for day in (*constituent.changes, *constituent.registers, *recounted) if day > listed_on)
    for since in sorted({listed_on, *changes}):
        profile = constituent.profile_on(since)
        treasury = recorded_treasury(constituent, since, book) if constituent.registers else None
        factors = (
            figure(free_float_factor(constituent, since, rule, treasury)) for rule in FREE_FLOAT_COLUMNS
        )
        if (cells := (profile.gics, profile.currency, *factors)) != next(reversed(periods.values()), None):
            periods[since] = cells
    for since, until in zip(periods, [*list(periods)[1:], None], strict=True):
        yield constituent.id, since, until, *periods[since]


def free_float_rows(book: Book, code: str) -> Iterator[Row]:
    """From each date, how an index rounds free float, and the factors that were fixed or given."""
    index = book.indices[code]
    fixed: dict[date, Amounts] = {
        each.effective_on: each.members()
        for each in index.decisions.values()
        if isinstance(each, ReviewHeld) and not each.shortage
    }
    fixed |= {day: given.free_floats or {} for day, given in index.compositions.items()}
    factors: Amounts = {}
    last = None
    for day in sorted({index.definition.base_date, *index.methodologies, *fixed}):
        rules = index.rules_on(day)
        factors = fixed.get(day, factors) if rules.shares == "periodic" else {}
        rule = {"periodic": rules.free_float, "daily": "none"}.get(rules.shares)
        cells = rule, None if rule else index.definition.parent, msgspec.json.encode(factors).decode()
        if cells != last:
            yield code, day, *cells
        last = cells
