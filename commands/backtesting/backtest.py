"""Calculates a what-if through the one step, with its own reviews and cappings, beside a real index."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from commands.backtesting.what_if import CODE, WhatIf
from domain.book import Book
from domain.calculation.days import ClosedDay
from domain.calculation.step import step
from domain.index.aggregate import Index
from domain.index.decisions import ReviewHeld
from domain.reviews.stages import FOR_THE_MARKET, decide_afresh
from domain.reviews.standing import concern
from domain.values import Refusal, SecurityId, Stage, Variant, period, tidy
from projections import tables
from projections.frames import Framed
from projections.queries.analysis.performance import closes_beside, tracking_error
from projections.queries.analysis.period import Closes
from projections.queries.analysis.statistics import drawdowns, total_return
from projections.queries.narrowing import narrowed
from projections.replay import state_before, trading_days
from projections.variants import usual_variant
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class BacktestLevel:
    date: dt.date
    level: Decimal
    against: Decimal | None
    """The real index, scaled to the same level on the first day that both have."""


@dataclass(frozen=True, slots=True)
class MemberDifference:
    """The first day, or a day on which a review or a composition of either index takes effect."""

    date: dt.date
    only_in_backtest: str
    only_in_index: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Backtest(Framed):
    name: str | None
    isin: str | None
    rulebook: str
    variant: str
    first_day: dt.date
    last_day: dt.date
    total_return: Decimal
    max_drawdown: Decimal
    against: str | None
    against_return: Decimal | None
    tracking_error: Decimal | None
    position: int
    levels: Answer[BacktestLevel]
    differences: Answer[MemberDifference]

    def __iter__(self) -> Iterator[BacktestLevel]:
        return iter(self.levels)


def backtest(
    view: View, what_if: WhatIf, end: dt.date | None, variant: Variant | None, against: str | None
) -> Backtest:
    against = against or what_if.like
    real = view.book.indices[view.definition(against).index_code] if against else None
    first, last = _days(view, what_if.start, end, real)
    book = view.own_book()
    index = what_if.define(book, first, view.notes)
    offered = index.rules_on(first).variants
    if variant not in (None, *offered):
        raise Refusal(f'The back-test has no variant "{variant}". It has {", ".join(offered)}.')
    wanted = variant or usual_variant(offered)
    closes, members = _calculate(
        view, narrowed(book, CODE), wanted, first, last, _review_days(real, view.book)
    )
    if what_if.like and what_if.base_value:
        closes = _scaled(closes, what_if.base_value)
    theirs = closes_beside(view, real.code, wanted, CODE, closes, variant) if real else {}
    beside = theirs and _scaled(theirs, closes[min(theirs)])
    differences = list(_differences(view, real.code, members, theirs)) if real else []
    levels = [tidy(level) for level in closes.values()]
    rows = [
        BacktestLevel(day, tidy(level), tidy(beside[day]) if day in beside else None)
        for day, level in closes.items()
    ]
    return Backtest(
        name=what_if.name,
        isin=what_if.isin,
        rulebook=index.definition.rulebook_name,
        variant=wanted,
        first_day=min(closes),
        last_day=max(closes),
        total_return=total_return(levels),
        max_drawdown=min(drawdowns(levels)),
        against=real.code if real else None,
        against_return=total_return(list(theirs.values())) if theirs else None,
        tracking_error=tracking_error({row.date: row.level for row in rows}, theirs) if theirs else None,
        position=view.position,
        levels=view.answer(BacktestLevel, rows),
        differences=view.answer(MemberDifference, differences),
    )


def _days(
    view: View, start: dt.date | None, end: dt.date | None, real: Index | None
) -> tuple[dt.date, dt.date]:
    period(start, end)
    closed, earliest = view.closed_day(None), view.first_day or dt.date.min
    start = start or (max(earliest, real.definition.base_date) if real else earliest)
    first, last = view.book.calendar.on_or_after(start), min(end or closed, closed)
    if not earliest <= first <= last:
        raise Refusal(
            f"A back-test cannot run from {start} through {end or max(start, closed)}: it needs closed days, "
            f"and those run from {earliest} through {closed}."
        )
    if first != start:
        view.notes.append(f"The exchange was closed on {start}. The back-test starts on {first}.")
    return first, last


def _review_days(index: Index | None, book: Book) -> set[dt.date]:
    lineage = book.lineage(index) if index else ()
    reviews = (each for one in lineage for each in one.decisions.values() if isinstance(each, ReviewHeld))
    return {*(each.effective_on for each in reviews), *(day for one in lineage for day in one.compositions)}


def _calculate(
    view: View, book: Book, variant: Variant, first: dt.date, last: dt.date, compared: set[dt.date]
) -> tuple[Closes, dict[dt.date, set[SecurityId]]]:
    """The levels from `first`, and the members that day, on the days `compared` and at its reviews."""
    index, closes, members = book.indices[CODE], Closes(), dict[dt.date, set[SecurityId]]()

    def decide(stage: Stage, day: ClosedDay, only: str | None) -> None:
        if stage in FOR_THE_MARKET or only not in (None, CODE):
            return
        for decision in decide_afresh(stage, day, CODE, view.prices.activity):
            if isinstance(decision, ReviewHeld):
                _require_start(decision, selects)
                compared.add(decision.effective_on)
            if said := concern(decision, book):
                view.notes.append(f"On {day.date}: {said.partition(' Give a composition')[0]}")

    base_date = index.definition.base_date
    state = state_before(base_date, view.connection, book, view.prices, view.position, book.indices)
    selects = bool(index.definition.rulebook.selection)
    for quotes in trading_days(
        book, view.prices, base_date, last, keep_activity=selects, vwaps=variant == "fixing"
    ):
        day = step(state, book, quotes, decide)
        if day.opening.faults:
            raise Refusal(f"The back-test cannot be calculated on {day.date}.", *day.opening.faults)
        if day.date >= first and CODE in day.valuations and variant in day.indices[CODE].rules.variants:
            if not closes or day.date in compared or day.date in index.compositions:
                members[day.date] = set(day.indices[CODE].state.basket.shares)
            closes[day.date] = day.valuations[CODE].levels[variant]
    if not closes:
        raise Refusal(
            f"The back-test has no level from {first} through {last}: it starts on {base_date}, and no share "
            "fits its rulebook in that period. Check the dates, and the securities' GICS codes and kinds."
        )
    return closes, members


def _require_start(review: ReviewHeld, selects: bool) -> None:
    if review.opening and review.shortage:
        advice = "Choose a later --from, or use" if selects else "Use"
        raise Refusal(
            f"The back-test cannot start on {review.decided_on}: {review.shortage}. "
            f"{advice} --like to start from the compositions of an index in the ledger."
        )


def _scaled(closes: Closes, base_value: Decimal) -> Closes:
    first = closes[min(closes)]
    return {day: level * base_value / first if first else level for day, level in closes.items()}


def _differences(
    view: View, code: str, members: dict[dt.date, set[SecurityId]], theirs: Closes
) -> Iterator[MemberDifference]:
    for day, ours in members.items():
        held = {row.security for row in view.in_force(tables.holdings, day, index_code=code)}
        if day in theirs and held != ours:
            named = (
                sorted(view.book.ticker(each, day) for each in only) for only in (ours - held, held - ours)
            )
            yield MemberDifference(day, *map(", ".join, named))
