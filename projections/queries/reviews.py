"""Reviews: what one selects and why, the coming dates, and free float."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from domain.book import Book
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import market_value
from domain.calculation.state import Amounts, IndexState
from domain.calendar import DAY, FIRST_YEAR, LAST_YEAR, month_start
from domain.decision import Stage
from domain.errors import Refusal
from domain.index import Index
from domain.numbers import ZERO, percent, tidy
from domain.reviews import free_float as rules
from domain.reviews.cappings_due import cap_shares
from domain.reviews.decisions import ReviewHeld
from domain.reviews.due import hold_review
from domain.reviews.schedule import review_cut_off_on, review_in_month
from domain.rulebook import FreeFloatRule
from domain.segment import revision_in_month
from projections.view import Answer, View

_CHANGES = {(True, True): "stays", (False, True): "enters", (True, False): "leaves", (False, False): "out"}


@dataclass(frozen=True, slots=True)
class Selected:
    ticker: str
    change: str
    """enters, stays, leaves or out"""
    rank: int | None
    shares: Decimal | None
    """Uncapped."""
    free_float: Decimal
    weight: Decimal | None
    capped_weight: Decimal | None
    current_weight: Decimal | None
    market_value: Decimal
    turnover: Decimal | None
    traded: Decimal | None
    reason: str


def review(view: View, code: str, cut_off: dt.date | None = None, everyone: bool = False) -> Answer[Selected]:
    """What a review on that close selects, on the facts as known. It is a preview, and records nothing."""
    index, on = view.book.indices[view.definition(code).index_code], view.closed_day(cut_off)
    if not index.rules_on(on).selection:
        raise Refusal(f"{index.code} has no reviews: its rulebook has no selection.")
    day = view.replayed(on)
    today = day.indices.get(index.code) or IndexDay(index, index.rules_on(on), IndexState())
    held = hold_review(today, day, view.prices.activity, on + DAY)
    if held.shortage:
        raise Refusal(f"A review of {index.code} on {on} cannot select: {held.shortage}.")
    scheduled = review_cut_off_on(today.rules.schedule, on, view.book.calendar)
    if scheduled and view.book.composition(index, scheduled.effective):
        view.notes.append(f"The composition given for {scheduled.effective} replaces this review.")
    for decided in view.book.decisions_at(on, Stage.REVIEW, index.code):
        if isinstance(decided, ReviewHeld) and (difference := decided.difference(held, view.book)):
            view.notes.append(
                f"The review that was decided on {on} stands. On the facts now known, {difference}."
            )

    prices, shares = day.state.market.prices, held.basket(day).uncapped
    weights, current = _weights(shares, prices), _weights(today.state.basket.shares, prices)
    capping = today.rules.capping
    capped = next(cap_shares(today, day, capping, shares, on, "review")).weights if capping else weights
    rows = [
        Selected(
            ticker=view.book.ticker(each.security, on),
            change=_CHANGES[each.security in current, each.selected],
            rank=each.rank,
            shares=tidy(shares[each.security]) if each.selected else None,
            free_float=each.free_float,
            weight=weights.get(each.security),
            capped_weight=capped.get(each.security),
            current_weight=current.get(each.security),
            market_value=each.market_value,
            turnover=each.turnover,
            traded=each.traded,
            reason=each.reason,
        )
        for each in held.verdicts
    ]
    bought = sum((max(ZERO, weight - current.get(s, ZERO)) for s, weight in capped.items()), ZERO)
    enter, leave = (
        ", ".join(row.ticker for row in rows if row.change == way) or "none" for way in ("enters", "leaves")
    )
    view.notes.append(
        f"Entering: {enter}. Leaving: {leave}. One-way turnover at these closes: {percent(bought)}."
    )
    return view.answer(Selected, (row for row in rows if everyone or row.shares))


def _weights(shares: Amounts, prices: Amounts) -> Amounts:
    total = market_value(shares, prices)
    return {security: tidy(q * prices[security] / total) for security, q in shares.items()} if total else {}


@dataclass(frozen=True, slots=True)
class KeyDate:
    date: dt.date
    subject: str
    what: str


def key_dates(view: View, start: dt.date | None = None, end: dt.date | None = None) -> Answer[KeyDate]:
    """By default the twelve months from the next day to close."""
    book = view.book
    first = start or book.next_to_close()
    if first is None:
        raise Refusal("The ledger has no prices yet, so it has no present. Give a date to start from.")
    last = end or first + dt.timedelta(days=365)
    if not FIRST_YEAR < first.year <= last.year < LAST_YEAR:
        raise Refusal(
            f"The period from {first} to {last} must run forwards, between {FIRST_YEAR} and {LAST_YEAR}."
        )
    rows = [KeyDate(day, "exchange", f"closed: {cause}") for day, cause in book.calendar.closures.items()]
    month = month_start(first, -3)
    while month <= month_start(last, 1):
        rows.append(KeyDate(book.calendar.expiry(month), "derivatives", "expiry"))
        if revision := revision_in_month(month, book.calendar):
            rows.append(KeyDate(revision, "segments", "revision in force"))
        rows += (
            row
            for index in book.indices.values()
            for row in _index_dates(index, month, book)
            if row.date < index.ends
        )
        month = month_start(month, 1)
    found = {row for row in rows if first <= row.date <= last}
    return view.answer(KeyDate, sorted(found, key=lambda row: (row.date, row.what, row.subject)))


def _index_dates(index: Index, month: dt.date, book: Book) -> Iterator[KeyDate]:
    calendar, base_date = book.calendar, index.definition.base_date
    rulebook = index.rules_on(month_start(month, 1) - DAY)
    capped = []
    dates = review_in_month(rulebook.schedule, month, calendar) if rulebook.schedule else None
    if dates and dates.cut_off >= base_date:
        yield KeyDate(dates.cut_off, index.code, "review cut-off")
        yield KeyDate(dates.announcement, index.code, "review announced, at the latest")
        yield KeyDate(dates.effective, index.code, "review in force")
        capped.append(dates.effective)
    if capping := rulebook.capping:
        if month.month in capping.months and calendar.on_or_after(month) > base_date:
            capped.append(calendar.on_or_after(month))
        for effective in capped:
            yield KeyDate(calendar.shift(effective, -capping.lag), index.code, "capping on this close")
            yield KeyDate(effective, index.code, "capping in force")


@dataclass(frozen=True, slots=True)
class Stake:
    holder: str
    holder_type: str
    holding: Decimal
    restricted: bool
    reason: str | None
    free_float: Decimal
    factor: Decimal


def free_float(
    view: View, security: str, day: dt.date | None = None, rule: FreeFloatRule = "index-methodology"
) -> Answer[Stake]:
    constituent, on = view.security(security, day), day or dt.date.max
    measured = rules.measured_free_float(constituent, on, rule)
    result = (measured, rules.rounded(measured, rule))
    if (dated := rules.register_in_force(constituent, on)) is None:
        return view.answer(Stake, [Stake("(given directly)", "", 1 - measured, measured < 1, None, *result)])
    view.notes.append(f"The shareholders are those of {dated}.")
    register = sorted(constituent.registers[dated], key=lambda each: -each.holding)
    why = rules.restrictions(constituent.registers[dated], rule)
    stakes = (
        Stake(e.holder, e.holder_type, e.holding, e.holder in why, why.get(e.holder), *result)
        for e in register
    )
    return view.answer(Stake, stakes)
