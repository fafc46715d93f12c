"""Ending a day's tape, which gives the day's prices and its final levels."""

from datetime import date
from typing import ClassVar

from pydantic import ConfigDict, SkipValidation

from commands.command import Command
from commands.fields import Day
from commands.handlers.prices.recording import record_prices
from commands.handlers.prices.rows import PriceTable
from commands.handlers.tape.day import DueLevels, TapeDay, TapeMemory
from commands.unit_of_work import UnitOfWork
from domain.calculation.intraday import indicative_levels
from domain.trading_day.quotes import Quote
from domain.trading_day.tape import TapeEnded
from domain.values import Faults, Refusal, as_cell
from projections.log import Log
from projections.tape import last_tape_day


class EndTape(Command):
    """End a day's tape: publish its last levels, and record the day's prices from it."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    command: ClassVar[str] = "end-tape"
    date: Day | None = None
    memory: SkipValidation[TapeMemory]

    def fingerprint(self) -> str:
        return str(self.date)

    def run(self, work: UnitOfWork) -> None:
        day = self.date or last_tape_day(Log(work.projector.connection))
        if day is None or not (tape := self.memory.take(work, day)).session.count:
            when = f" for {day}" if day else ""
            raise Refusal(f"There is no tape{when} to end. Record one with `indexledger record-tape`.")
        check_day(work, day, "end-tape")
        end_day(work, tape, is_longer=False)


def check_day(work: UnitOfWork, day: date, place: str) -> None:
    faults, upcoming = Faults(), work.book.next_to_close()
    with faults.at(place):
        work.book.calendar.require_open(day, "the day")
        if upcoming and day > upcoming:
            raise Refusal(
                f"the tape is for {day}, but {upcoming} is not closed, and levels chain from the last close. "
                f"Run `indexledger close --through {work.book.calendar.shift(day, -1)}` first."
            )
    faults.refuse_if_any()


def end_day(work: UnitOfWork, tape: TapeDay, is_longer: bool) -> None:
    """Ending it again publishes final levels only if facts recorded since have changed them."""
    if is_new := is_longer or not tape.ended:
        _record_days_prices(work, tape)
        tape.record(TapeEnded(tape.day, tape.session.count))
    # From the recorded prices, as the close will be: a file may have given some that the tape has not.
    levels = indicative_levels(tape.opened(), work.prices.on(tape.day).by_security())
    if is_new or (levels != tape.final_levels and not work.book.is_closed(tape.day)):
        tape.publish([DueLevels(tape.due(), tape.session.count, levels)], final=True)


def _record_days_prices(work: UnitOfWork, tape: TapeDay) -> None:
    book, day, faults = work.book, tape.day, Faults()
    quotes = dict(tape.session.quotes())
    if not quotes:
        raise Refusal(f"The tape of {day} has no trade and no quote, so it gives no prices.")
    for security in book.quoted_abroad.intersection(quotes):
        currency, quote = book.constituents[security].profile_on(day).currency, quotes[security]
        if currency != book.currency and quote.turnover:
            with faults.at(f"{book.ticker(security, day)} is quoted in {currency}"):
                quotes[security] = quote._replace(turnover=quote.turnover * book.rate(currency, day))
    cells = {
        column: list(map(as_cell, values))
        for column, values in zip(Quote._fields, zip(*quotes.values(), strict=True), strict=True)
    }
    cells |= {"date": [day.isoformat()] * len(quotes), "security": [book.ticker(s, day) for s in quotes]}
    skipped = work.skipped
    record_prices(work, [PriceTable(None, lambda: [([0] * len(quotes), cells)])], faults)
    faults.refuse_if_any()
    work.skipped = skipped
