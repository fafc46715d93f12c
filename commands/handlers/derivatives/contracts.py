"""Recording the contracts that accounts have traded or exercised."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, ClassVar, Self

from pydantic import Field

from commands.command import Command, Row
from commands.fields import Day, NotNegative, Number, Text
from commands.handlers.derivatives.fields import SeriesName, Whole
from commands.handlers.derivatives.naming import SeriesFinder
from commands.handlers.derivatives.repeated_trades import warn_of_repeats
from commands.handlers.derivatives.trade_rows import TradeRows, WrittenRow
from commands.unit_of_work import UnitOfWork
from domain.contracts.holdings import Holdings
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.payments import TradedTermsNoted
from domain.derivative_series.trades import ContractsRecorded, Trade, TradeKind
from domain.values import Faults, NotFound, Refusal, SeriesId, Source, figure


class RecordContracts(Row):
    """Record a trade or an exercise, in the terms of its own day. Later adjustments then apply to it."""

    command: ClassVar[str] = "record-contracts"
    layout: ClassVar[str] = "contracts"

    account: Text
    series: SeriesName = Field(description="Its designation, then or as first listed.")
    trade_date: Day
    contracts: Annotated[Number, Whole] = Field(
        description="How many. Negative for a sale, or for a writer who is assigned."
    )
    price: NotNegative | None = Field(default=None, description="The forward price, or the premium.")
    kind: TradeKind = "trade"
    id: Text | None = Field(
        default=None,
        description="Your name for it. A correction needs one, and so does a second equal trade.",
    )

    @classmethod
    def record_all(cls, work: UnitOfWork, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
        finder = SeriesFinder(work)
        known, given = TradeRows(finder), list[tuple[ContractsRecorded, Self, Source | None]]()
        for row, source in rows:
            with faults.at(source):
                series, name, key = known.identify(row._written(), source)
                trade = Trade(id=name, **row.model_dump(exclude={"id", "series"}))
                given.append((series.record_contracts(trade, key), row, source))
        ids = {event.trade.id for event, *_ in given}
        exercised: dict[str, tuple[DerivativeSeries, Source | None]] = {}
        without_ids = [(event, source) for event, row, source in given if not row.id]
        warn_of_repeats(work, without_ids, [event for event, *_ in given])
        for event, row, source in given:
            with faults.at(source):
                if not _record(work, event, None if row.id else ids, source):
                    continue
                series = work.book.derivatives.series[event.series]
                if row.kind == "exercise":
                    exercised[event.trade.id] = series, source
                elif terms := known.withdrawn_terms(series, row.series):
                    work.record(TradedTermsNoted(series.id, row.trade_date, terms))
        _check_exercises(finder, exercised, faults)

    def _written(self) -> WrittenRow:
        rest = f"{self.kind}|{figure(self.contracts)}|{'' if self.price is None else figure(self.price)}"
        return WrittenRow(self.id, self.account, self.series, self.trade_date, rest)


def _record(
    work: UnitOfWork, event: ContractsRecorded, batch: set[str] | None, source: Source | None
) -> bool:
    """`batch` has the ids of all the rows, if this one came without its own."""
    register, trade = work.book.derivatives, event.trade
    series = register.series[event.series]
    subject = f"the {trade.kind} {trade.id} in {series.name}"
    home = register.traded_in.get(trade.id)
    recorded = register.trades[home].get(trade.id) if home else None
    if home and not recorded:
        work.warn(f"{subject} was cancelled, and stays so. To revive it, give it a new id.", source)
        return False
    was = _cells(work, home, recorded) if home and recorded else None
    like = ContractsRecorded(series.id, trade) if recorded else None
    if not work.is_news(subject, _cells(work, series.id, trade), was, source, ("trade", trade.id), like):
        return False
    if work.correct and batch is not None:
        for other in series.trades.values():
            is_alike = (other.account, other.trade_date) == (trade.account, trade.trade_date)
            if is_alike and other.id not in batch:
                raise Refusal(
                    f'this row has no id, so it would be added beside "{other.phrase()}" in {series.name} on '
                    f"{trade.trade_date}. To correct that one, give its id, {other.id}; otherwise a new id."
                )
    if home and recorded and home != series.id:
        work.record(register.series[home].cancel_trade(trade.id), source)
    work.record(event, source)
    return True


def _cells(work: UnitOfWork, series: SeriesId, trade: Trade) -> dict[str, object]:
    listing = work.book.derivatives.series[series].listing
    return trade.given() | {"series": f"{listing.terms.designation} of {listing.listed_on}"}


def _check_exercises(
    finder: SeriesFinder, exercised: dict[str, tuple[DerivativeSeries, Source | None]], faults: Faults
) -> None:
    book = finder.market.book
    for series in map(finder.foreseen, dict.fromkeys(series for series, _ in exercised.values())):
        overdrawn = Holdings(series, book).through(date.max).overdrawn
        for trade in (each for each in book.derivatives.trades[series.id].values() if each.id in exercised):
            day, source = trade.trade_date, exercised[trade.id][1]
            if why := series.why_not_exercisable(day):
                faults.add(f"{series.name} cannot be exercised on {day}: {why}.", source)
            elif trade in overdrawn:
                said = f"{trade.phrase()} of {series.name} on {day}, which is more than it holds"
                faults.add(f"{said}. Record the trades first, or check the sign.", source)


class CancelTrade(Command):
    """Withdraw a trade or an exercise."""

    command: ClassVar[str] = "cancel-trade"
    id: Text

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        register = work.book.derivatives
        if self.id not in register.traded_in:
            raise NotFound(f'The trade "{self.id}" is not recorded. `indexledger trades` lists them.')
        work.record(register.series[register.traded_in[self.id]].cancel_trade(self.id))
