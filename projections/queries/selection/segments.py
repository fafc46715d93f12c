"""The liquidity segments, and the two rankings that are published with them (LS 5)."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from domain.reviews.liquidity import Window
from domain.segment.aggregate import MEASURED_MONTHS
from domain.segment.events import SEGMENTS
from domain.values import DAY, Refusal, month_start, tidy
from projections import tables
from projections.exchange import exchange_at
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class SegmentMember:
    ticker: str
    isin: str | None
    name: str
    segment: str


def segments(view: View, day: dt.date | None = None) -> Answer[SegmentMember]:
    if not (exchange := exchange_at(view.log, view.position)).is_oslo:
        view.notes.append(exchange.without_segments())
    on = view.closed_day(day)
    names = view.names_on(on)
    rows = [SegmentMember(*names[row.security], row.segment) for row in view.in_force(tables.segments, on)]
    return view.answer(SegmentMember, sorted(rows, key=lambda row: (SEGMENTS.index(row.segment), row.ticker)))


@dataclass(frozen=True, slots=True)
class Ranked:
    rank: int
    ticker: str
    turnover: Decimal
    trades: Decimal
    trades_per_day: Decimal
    segment: str


def ranking(
    view: View, by: Literal["turnover", "trades"] = "turnover", day: dt.date | None = None
) -> Answer[Ranked]:
    """Over the last measuring period that had ended by the close of the day."""
    on, book = view.closed_day(day), view.book
    book.exchange.require_segments()
    following = book.calendar.shift(on, 1)
    through = month_start(following, -(following.month % MEASURED_MONTHS)) - DAY
    state = view.state_before(following)
    window = Window(book, state.market, view.prices.activity, through, MEASURED_MONTHS)
    if not window.days:
        raise Refusal(f"The ledger has no prices in the measuring period that ended on {through}.")
    view.notes.append(f"Measured from {window.days[0]} through {window.days[-1]}.")
    measured = [security for security in state.segments.members if window.days_listed(security)]
    figure = window.own_turnover if by == "turnover" else window.trades
    figures = {security: figure(security) for security in measured}
    if not any(figures.values()):
        raise Refusal(f'The prices from {window.days[0]} through {through} give no "{by}" to rank by.')
    names = {security: book.constituents[security].name_on(on) for security in measured}
    measured.sort(
        key=lambda security: (-figures[security], names[security].isin or "", names[security].ticker)
    )
    rows = (
        Ranked(
            rank=rank,
            ticker=names[security].ticker,
            turnover=tidy(window.own_turnover(security)),
            trades=tidy(window.trades(security)),
            trades_per_day=tidy(window.trades(security) / window.days_listed(security)),
            segment=state.segments.members[security],
        )
        for rank, security in enumerate(measured, 1)
    )
    return view.answer(Ranked, rows)
