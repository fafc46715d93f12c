"""Withdrawing whole rows of prices."""

from collections.abc import Collection
from datetime import date
from typing import ClassVar

from pydantic import Field

from commands.command import Command
from commands.fields import Day, Name
from commands.unit_of_work import UnitOfWork
from domain.trading_day.events import AllPricesWithdrawn, PricesWithdrawn
from domain.trading_day.quotes import Quote
from domain.values import DAY, Refusal, SecurityId, Source, period


class WithdrawPrices(Command):
    """Withdraw whole rows of prices: one security's, or everyone's. What followed from them is restated."""

    command: ClassVar[str] = "withdraw-prices"
    start: Day = Field(description="The first day.")
    end: Day = Field(description="The last day.")
    security: Name | None = Field(default=None, description="A ticker or an ISIN. Default: all securities.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A withdrawal")
        first, last = period(self.start, self.end)
        only = work.book.directory.only(self.security, first, last).id if self.security else None
        days = work.prices.days(first)
        for quotes, following in zip(work.prices.quotes(first, last), [*days[1:], None], strict=False):
            if only is None or quotes.securities == (only,):
                work.record(AllPricesWithdrawn(quotes.day, quotes.securities, following))
            elif only in quotes.securities:
                work.record(PricesWithdrawn(quotes.day, (only,)))
        if not work.recorded:
            whose = f" of {self.security}" if self.security else ""
            raise Refusal(f"There are no prices{whose} from {first} to {last}, so none can be withdrawn.")


def withdraw_rows(
    work: UnitOfWork, day: date, securities: Collection[SecurityId], source: Source | None = None
) -> None:
    work.flush()
    if set(securities) >= set(work.prices.on(day).securities):
        following = min(work.prices.days(day + DAY), default=None) if day == work.book.first_day else None
        work.record(AllPricesWithdrawn(day, tuple(securities), following), source)
    else:
        work.record(PricesWithdrawn(day, tuple(securities)), source)


def withdraw_emptied(
    work: UnitOfWork,
    day: date,
    emptied: Collection[SecurityId],
    named: Collection[SecurityId],
    source: Source | None,
) -> None:
    """A correction that names every row of a day, and gives nothing, also takes those that were empty."""
    work.flush()
    rows = work.prices.on(day).by_security()
    annulled = all(each in emptied or (each in named and row == Quote()) for each, row in rows.items())
    withdraw_rows(work, day, rows if annulled else emptied, source)
