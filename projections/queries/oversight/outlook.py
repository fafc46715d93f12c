"""The days around the next close: what the checks find, and the levels that a close would give."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice, takewhile

from domain.values import DAY, VARIANTS, Variant, published
from domain.values.finding import Finding
from projections import tables
from projections.queries.oversight.findings import DAYS_IN_STATUS, days_in_status
from projections.queries.oversight.walk import findings_between, look_ahead
from projections.replay import trading_days
from projections.variants import usual_variant
from projections.view import View

Levels = dict[str, dict[Variant, Decimal]]
"""By index and variant, to two decimals."""


@dataclass(frozen=True, slots=True)
class ClosingLevels:
    code: str
    name: str
    levels: Mapping[Variant, Decimal]
    variant: Variant
    """The usual one."""
    before: Decimal | None
    """Its level on the trading day before."""


@dataclass(frozen=True, slots=True)
class Closes:
    date: dt.date
    indices: list[ClosingLevels]

    @property
    def variants(self) -> list[Variant]:
        return [each for each in VARIANTS if any(each in index.levels for index in self.indices)]


@dataclass(frozen=True, slots=True)
class Outlook:
    next_to_close: dt.date | None
    ready: list[dt.date]
    """The first trading days in a row, from the next to close, that have prices."""
    closes: Closes | None
    """Those that the last of them would have. None if a fault stands in the way."""
    faults: list[str]
    findings: list[Finding]
    """Those that nobody has accepted."""
    accepted: list[Finding]
    checked_from: dt.date | None
    holds: bool
    """A serious finding stops a close."""

    @property
    def in_the_way(self) -> list[Finding]:
        return [each for each in self.findings if each.is_serious and each.date in self.ready]


def outlook(view: View, also: dt.date | None = None) -> Outlook:
    """It checks the days that `status` does. With `also`, it checks that day and the next too."""
    book, holds = view.book, view.book.oversight.close_policy == "hold"
    if not (book.first_day and (following := book.next_to_close())):
        return Outlook(None, [], None, [], [], [], None, holds)
    first, last = days_in_status(book.calendar, book.first_day, following)
    found = findings_between(view, first, last, through_last_prices=True)
    if also and also < first:
        found += findings_between(view, also, min(book.calendar.shift(also, 1), first - DAY))
    priced = set(view.prices.days(following, last))
    ready = list(islice(takewhile(priced.__contains__, book.calendar.days(following, last)), DAYS_IN_STATUS))
    closes, accepted = _would_close(view, ready) if ready else None, book.oversight.accepted_findings
    return Outlook(
        next_to_close=following,
        ready=ready,
        closes=closes,
        faults=list(dict.fromkeys(view.notes)),
        findings=[each for each in found if each.id not in accepted],
        accepted=[each for each in found if each.id in accepted],
        checked_from=first,
        holds=holds,
    )


def _would_close(view: View, ready: list[dt.date]) -> Closes | None:
    before, levels = Levels(), _stored(view, view.last_closed) if view.last_closed else {}
    days = trading_days(view.book, view.prices, ready[0], ready[-1], keep_activity=True)
    for day in look_ahead(view, view.state_before(ready[0]), days, ready[0], ready[-1]):
        if day.opening.faults:
            return None
        before, levels = levels, day.published_levels(day.valuations)
    return _closes(view, ready[-1], levels, before)


def last_closes(view: View) -> Closes:
    day = view.closed_day(None)
    return _closes(view, day, _stored(view, day), _stored(view, view.book.calendar.shift(day, -1)))


def _stored(view: View, day: dt.date) -> Levels:
    return {
        row.index_code: {
            each: published(Decimal(level)) for each in VARIANTS if (level := getattr(row, each))
        }
        for row in view.rows(tables.levels, tables.levels.c.date == day)
    }


def _closes(view: View, day: dt.date, levels: Levels, before: Levels) -> Closes:
    rows = []
    for code, index in view.book.indices.items():
        if own := levels.get(code):
            variant = usual_variant(list(own))
            rows.append(
                ClosingLevels(code, index.definition.name, own, variant, before.get(code, {}).get(variant))
            )
    return Closes(day, rows)
