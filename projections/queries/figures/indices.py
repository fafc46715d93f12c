"""The indices, their levels and their divisors. These are look-ups: none of them replays a day."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from domain.values import VARIANTS, Refusal, period, published, tidy
from projections import tables
from projections.variants import variant_of
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class IndexSummary:
    code: str
    name: str
    isin: str | None
    rulebook: str
    parent: str | None
    base_date: dt.date
    base_value: Decimal
    variants: str
    discontinued_on: dt.date | None
    level: Decimal | None
    """Its first variant on the day asked for, as published."""


def indices(view: View, day: dt.date | None = None) -> Answer[IndexSummary]:
    closes = {}
    if day or view.last_closed:
        closes = {
            row.index_code: row
            for row in view.rows(tables.levels, tables.levels.c.date == view.closed_day(day))
        }
    rows = []
    for row in view.rows(tables.indices):
        level = getattr(closes.get(row.index_code), row.variants.partition(",")[0], None)
        rows.append(
            IndexSummary(
                code=row.index_code,
                name=row.name,
                isin=row.isin,
                rulebook=row.rulebook,
                parent=row.parent,
                base_date=row.base_date,
                base_value=Decimal(row.base_value),
                variants=row.variants,
                discontinued_on=row.discontinued_on,
                level=level and published(Decimal(level)),
            )
        )
    return view.answer(IndexSummary, rows)


@dataclass(frozen=True, slots=True)
class Level:
    date: dt.date
    level: Decimal
    published: Decimal
    """The same level, to two decimals."""


def levels(
    view: View,
    code: str,
    variant: str | None = None,
    start: dt.date | None = None,
    end: dt.date | None = None,
    currency: str | None = None,
) -> Answer[Level]:
    days = _period(start, end, view)

    def stored(variant: str) -> list[tuple[dt.date, Decimal]]:
        found = view.find(tables.levels, days, ("date", variant), index_code=code.strip().upper())
        return [(day, Decimal(level)) for day, level in found if level is not None]

    # This is the commonest query, so the definition is read only when there is something to explain.
    likely = variant or "gross"
    values = stored(likely) if likely in VARIANTS else []
    if not values and (meant := variant_of(view, code, variant)) != likely:
        values = stored(meant)
    if currency and currency.upper() != view.book.currency:  # IM 1.4
        values = [(day, tidy(level / view.book.rate(currency.upper(), day))) for day, level in values]
    return view.answer(Level, (Level(day, level, published(level)) for day, level in values))


@dataclass(frozen=True, slots=True)
class IndexLevel(Level):
    index: str


def levels_of_several(
    view: View,
    codes: list[str],
    variant: str | None,
    start: dt.date | None,
    end: dt.date | None,
    currency: str | None,
) -> Answer[Level]:
    found = ((code, row) for code in codes for row in levels(view, code, variant, start, end, currency))
    rows = [IndexLevel(row.date, row.level, row.published, code) for code, row in found]
    return Answer(IndexLevel, rows, view.position, dict.fromkeys(view.notes))


def _period(start: dt.date | None, end: dt.date | None, view: View) -> tuple[dt.date, dt.date]:
    first, last = period(start, end)
    if view.last_closed is None:
        view.notes.append("No day is closed yet. Run `indexledger close`.")
    elif max(start or dt.date.min, end or dt.date.min) > view.last_closed:
        view.notes.append(f"The last closed day is {view.last_closed}.")
    return first, last


@dataclass(frozen=True, slots=True)
class Divisor:
    date: dt.date
    divisor: Decimal
    xd_points: Decimal
    xd_points_net: Decimal


def divisors(
    view: View, code: str, start: dt.date | None = None, end: dt.date | None = None
) -> Answer[Divisor]:
    code = view.definition(code).index_code
    rows = view.find(tables.levels, _period(start, end, view), index_code=code)
    if rows and not any(row.divisor for row in rows):
        raise Refusal(f"{code} is calculated by the chain method, which has no divisor.")
    found = (
        Divisor(row.date, Decimal(row.divisor), Decimal(row.xd), Decimal(row.xd_net))
        for row in rows
        if row.divisor
    )
    return view.answer(Divisor, found)
