"""The notice to members (A.2.1.16(2)): old and new terms side by side, also before the ex-date."""

import datetime as dt
from dataclasses import dataclass, replace
from decimal import Decimal

from domain.book import Book
from domain.constituent.actions.status import Rename
from domain.contracts.facts import ContractFacts, touches_contracts
from domain.contracts.foresight import foresee
from domain.contracts.underlyings import spelled_basket, underlying_name
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.decisions import SeriesAdjusted
from domain.derivative_series.rulings import Fixing
from domain.derivative_series.steps import SAME_PRICE, AdjustmentStep
from domain.derivative_series.terms import SeriesTerms, Underlying
from domain.trading_day.quotes import Quote
from domain.values import ONE, NotFound, SecurityId, figure, money, tidy
from projections.series_prices import RecordedPrices
from projections.view import Answer, View

DAYS_LOOKED_BACK = 10


@dataclass(frozen=True, slots=True)
class NoticeLine:
    ex_date: dt.date
    effective_on: dt.date
    series: str
    old_designation: str
    new_designation: str | None
    old_strike: Decimal | None
    new_strike: Decimal | None
    old_size: Decimal
    new_size: Decimal | None
    contracts: Decimal | None
    """What each contract held becomes."""
    factors: str | None
    section: str
    note: str | None
    preview: bool


class _Estimated(RecordedPrices):
    """For the days before an ex-date that have no prices yet, the latest VWAP stands in."""

    def __init__(self, view: View, ex_date: dt.date) -> None:
        super().__init__(view.connection, view.prices, view.position)
        self._view, self._ex_date = view, ex_date

    def quote(self, security: SecurityId, day: dt.date) -> Quote:
        book, quote = self._view.book, super().quote(security, day)
        if quote.vwap or book.is_closed(day) or day >= self._ex_date:
            return quote
        actions = book.constituents[security].history
        for earlier in reversed(self._view.prices.days(last=day)[-DAYS_LOOKED_BACK:]):
            if any(earlier < each.ex_date <= day and touches_contracts(each) for each in actions):
                break  # The price has been through another action since.
            if vwap := super().quote(security, earlier).vwap:
                note = (
                    f"{book.ticker(security, day)} has no VWAP for {day} yet, so that of {earlier}, "
                    f"{money(vwap)}, stands in. The final terms will differ."
                )
                self._view.notes += [] if note in self._view.notes else [note]
                return quote._replace(vwap=vwap)
        return quote


def notice(view: View, name: str, ex_date: dt.date | None = None) -> Answer[NoticeLine]:
    book, code = view.book, name.strip().upper()
    is_index = code in book.indices and not book.directory.uses(code)
    underlying: Underlying = (
        code if is_index else view.security(name, ex_date and ex_date - dt.timedelta(1)).id
    )
    days = _days(ContractFacts(book, RecordedPrices(view.connection, view.prices, view.position)), underlying)
    if not days or ex_date not in (None, *days):
        known = f"It has one on {', '.join(map(str, days[-10:]))}." if days else "Record the action first."
        raise NotFound(
            f"{code} has no action or ruling that touches contracts{f' on {ex_date}' if ex_date else ''}. "
            f"{known}"
        )
    day = ex_date or next((day for day in days if not book.is_closed(day)), days[-1])
    if not book.is_closed(day):
        view.notes.append(f"This is a preview: the terms are decided when {day} is closed.")
    return view.answer(NoticeLine, _lines(view, underlying, day))


def notices(view: View, first: dt.date, last: dt.date) -> list[tuple[str, NoticeLine]]:
    """For every underlying, those of the ex-dates in a period and those that take effect in it."""
    book, eve = view.book, view.book.calendar.shift(first, -1)
    market = ContractFacts(book, RecordedPrices(view.connection, view.prices, view.position))
    actions = (book.actions[id] for day, ids in book.actions_on.items() if eve <= day <= last for id in ids)
    concerned: set[Underlying] = {action.security for action in actions}
    if any(ruling.effective_on >= eve for ruling in book.derivatives.rulings.values()):
        concerned = set(book.derivatives.by_underlying)
    found = {
        (underlying_name(book, underlying, min(day, first)), line): None
        for underlying in sorted(concerned & book.derivatives.by_underlying.keys(), key=str)
        for day in _days(market, underlying)
        if eve <= day <= last
        for line in _lines(view, underlying, day)
        if line.effective_on >= first
    }
    return sorted(found, key=lambda row: (row[1].ex_date, row[0], row[1].series))


def _lines(view: View, underlying: Underlying, day: dt.date) -> list[NoticeLine]:
    book, preview = view.book, not view.book.is_closed(day)
    market, lines = ContractFacts(book, _Estimated(view, day)), []
    for series in book.derivatives.on(underlying):
        if series.listing.listed_on <= day <= book.calendar.shift(series.expiry, 1):
            decisions = (foresee(series, market) if preview else series).history()
            concerned = [each for each in decisions if _is_for(each, day)]
            if concerned and underlying in concerned[0].before.underlyings():
                lines.append(_line(series, concerned, book, preview))
    return lines


def _is_for(decision: SeriesAdjusted, day: dt.date) -> bool:
    """A ruling is found under its own day too, where it stands in for an action of the day before."""
    return decision.steps[0].ex_date == day or (decision.stage == "rulings" and decision.day == day)


def _days(market: ContractFacts, underlying: Underlying) -> list[dt.date]:
    actions = (each for due in market.agenda(underlying).values() for each in due)
    days = {each.ex_date for each in actions if not isinstance(each.terms, Rename) or each.terms.new_ticker}
    for series in market.book.derivatives.on(underlying):
        days.update(
            each.effective_on
            for each in market.rulings(series.id, underlying)
            if not isinstance(each.order, Fixing)
        )
    return sorted(days)


def _line(series: DerivativeSeries, decisions: list[SeriesAdjusted], book: Book, preview: bool) -> NoticeLine:
    old, new, contracts, notes = decisions[0].before, decisions[-1].after, ONE, []
    steps = [step for decision in decisions for step in decision.steps]
    for decision in decisions:
        for before, step in decision.in_turn():
            contracts *= step.contracts
            notes.append(remark(decision, before, step, book))
            if not series.listing.is_option and step.price != SAME_PRICE:
                notes.append(f"Forward prices are {step.price.in_words()}.")
    line = NoticeLine(
        steps[0].ex_date,
        decisions[-1].day,
        series.name,
        old.designation,
        new.designation,
        old.strike,
        new.strike,
        old.contract_size,
        new.contract_size,
        tidy(contracts),
        ", ".join(figure(step.factor) for step in steps if step.factor) or None,
        "; ".join(dict.fromkeys(step.section for step in steps)),
        " ".join(filter(None, notes)) or None,
        preview,
    )
    if preview and (problem := next((each.problem for each in decisions if each.problem), None)):
        unknown = f"Not known yet. On the facts so far, {problem}."
        return replace(
            line, new_designation=None, new_strike=None, new_size=None, contracts=None, note=unknown
        )
    return line


def remark(decision: SeriesAdjusted, before: SeriesTerms, step: AdjustmentStep, book: Book) -> str | None:
    """What a step does that strike, size and factor do not show."""
    if decision.problem:
        return f"Not adjusted, and exercise is banned: {decision.problem}."
    after, day, new = step.after, decision.day, step.offspring.listing.terms if step.offspring else None
    ban = "until further notice" if after.banned_through == dt.date.max else f"through {after.banned_through}"
    notes = [step.note]
    if new:
        notes.append(
            f"Each contract also gives one of {new.designation}, of size {figure(new.contract_size)}."
        )
    if after.underlying != before.underlying:
        notes.append(f"The underlying is {underlying_name(book, after.underlying, day)}.")
    if after.basket != before.basket:
        notes.append(f"Each contract also covers {spelled_basket(after, book, day) or 'nothing else'}.")
    if after.expiry != before.expiry:
        notes.append(f"The expiry is moved to {after.expiry}.")
    if after.currency != before.currency:
        notes.append(f"Prices are in {after.currency}.")
    if after.settlement != before.settlement:
        notes.append("It is settled in cash.")
    if after.banned_through and after.banned_through != before.banned_through:
        notes.append(f"Exercise is banned {ban}.")
    if before.is_banned(day) and not after.is_banned(day):
        notes.append("Exercise is allowed again.")
    return " ".join(filter(None, notes)) or None
