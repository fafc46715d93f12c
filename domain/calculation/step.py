"""A trading day, from its opening to its close."""

from collections.abc import Callable, Container
from datetime import date

from domain.book import Book
from domain.calculation.days import ClosedDay, OpenDay
from domain.calculation.decisions import absorb
from domain.calculation.index_day import IndexDay
from domain.calculation.index_opening import open_index, start_index
from domain.calculation.levels import Valuation
from domain.calculation.market_opening import open_market
from domain.calculation.prices import added, price_day
from domain.calculation.state import IndexState, State
from domain.calculation.weighting import weigh_coming
from domain.trading_day.quotes import Prices
from domain.values import ONE, Stage

Decide = Callable[[Stage, ClosedDay, str | None], None]
"""Puts the decisions of one stage in the book, for one index or for all. A replay passes none."""


def open_day(
    state: State, book: Book, day: date, only: Container[str] | None = None, chained: bool = True
) -> OpenDay:
    """Unless it is `chained` from the last close, the day cannot be valued."""
    opening = open_market(state.market, book, state.day, day)
    indices: dict[str, IndexDay] = {}
    running = book.indices_on(day)
    for index in running:
        if only is None or index.code in only:
            parent = indices.get(index.definition.parent or "")
            indices[index.code] = open_index(index, state, opening, parent, chained)
        elif index.code not in state.indices:
            state.indices[index.code] = IndexState()
    if len(running) != len(state.indices):
        state.indices = {index.code: state.indices[index.code] for index in running}
    return OpenDay(state, opening, indices)


def step(
    state: State,
    book: Book,
    quotes: Prices,
    decide: Decide | None = None,
    only: Container[str] | None = None,
    valuations: dict[str, Valuation] | None = None,
) -> ClosedDay:
    """Advance `state` by the day of `quotes`. The result depends on the arguments and on nothing else.

    `only` names some indices and all their parents. The others keep their place in `state`, but fall behind.
    `valuations` are those that this same step has given elsewhere.
    """
    known = set(state.indices)
    opened = open_day(state, book, quotes.day, only, chained=valuations is None)
    opening, prices = opened.opening, price_day(opened.opening, quotes)
    day = ClosedDay(state, opening, opened.indices, quotes, state.market.prices, prices, {})
    _take_closing_prices(day)

    for code, index in day.indices.items():
        if code not in known:
            _absorb(Stage.OPENING, day, decide, code)
            _absorb(Stage.OPENING_CAPPING, day, decide, code)
            start_index(index, state, opening)
    day.valuations = day.value(prices) if valuations is None else valuations
    for code, index in day.indices.items():
        index.close(day.valuations.get(code), prices)
    if has_decisions := decide or quotes.day in book.decisions:
        _absorb(Stage.REVIEW, day, decide)
    for index in day.indices.values():
        if index.state.pending and index.rules.weighting.rule != "market-value":
            weigh_coming(index.state, index.rules, opening)
    if has_decisions:
        for stage in (Stage.CAPPING, Stage.CAPPING_BY_HAND, Stage.REVISION, Stage.SEGMENTS):
            _absorb(stage, day, decide)
    return day


def _take_closing_prices(day: ClosedDay) -> None:
    market, close = day.state.market, day.prices.close
    market.newly_priced += added(close, market.prices)
    if market.untraded:
        market.newly_priced += [child for child in market.untraded if close.get(child)]
        market.untraded = [child for child in market.untraded if close.get(child) == 0]
    for spin_off in day.opening.spin_offs:
        start, kept = market.prices.get(spin_off.parent), spin_off.turnover_kept
        if kept is None:  # IM 4.7.3
            kept = min(ONE, close[spin_off.parent] / start) if start else ONE
        market.spin_offs.append(spin_off._replace(turnover_kept=kept))
    market.prices, market.vwaps, day.state.day = close, day.prices.vwaps, day.quotes.day
    if day.opening.unparted or day.opening.discounts or market.tendered:
        market.unparted, market.tendered = list(day.prices.unparted), day.prices.discounts or {}
    if market.held:
        traded = day.quotes.traded().difference(market.suspended)
        market.held = {security: how for security, how in market.held.items() if security not in traded}


def _absorb(stage: Stage, day: ClosedDay, decide: Decide | None, only: str | None = None) -> None:
    if decide and not day.opening.faults:
        decide(stage, day, only)
    for decision in day.book.decisions_at(day.date, stage, only):
        absorb(decision, day)
