"""Withdrawing a listing, a rate or a list of shareholders, and emptying one cell of a security's facts."""

import datetime as dt
from typing import ClassVar, Literal

from msgspec.structs import replace
from pydantic import Field

from commands.command import Command, check_securities
from commands.fields import Currency, Day, Name
from commands.handlers.prices.withdrawing import withdraw_rows
from commands.handlers.reversal.dependence import rests_on_it, standing_on
from commands.handlers.reversal.ways_back import Undoing, listing_withdrawal, undo
from commands.unit_of_work import UnitOfWork
from domain.constituent.actions.status import Rename
from domain.constituent.aggregate import Constituent
from domain.constituent.events import SecurityListed, ShareholdersWithdrawn
from domain.trading_day.events import PricesRecorded, RateWithdrawn
from domain.values import Event, Faults, NotFound, Refusal
from domain.versions import versions

OptionalFact = Literal[
    "isin",
    "issuer",
    "kind",
    "gics",
    "free_float",
    "treasury_shares",
    "vps_shares",
    "primary_listing",
    "eea",
    "borrowable",
    "currency",
    "tax_country",
    "transferred",
    "name",
    "shares",
]
_WHICH = "If two securities have had this name: a day on which this one had it."


def _named(work: UnitOfWork, name: str, day: dt.date | None) -> Constituent:
    directory = work.book.directory
    return directory.only(name, day, day) if day else directory.only(name)


class WithdrawListing(Command):
    """Withdraw a security that should never have been listed, with its own prices, facts and actions."""

    command: ClassVar[str] = "withdraw-listing"
    security: Name = Field(description="A ticker or an ISIN.")
    date: Day | None = Field(default=None, description=_WHICH)

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A withdrawal")
        security = _named(work, self.security, self.date).id
        resting = list(standing_on(work, {("listing", str(security))}))
        if others := [each.recorded for each in resting if not _is_its_own(each.recorded.event, security)]:
            opening = (
                f"The listing of {self.security} cannot be withdrawn: other facts rest on it. "
                "If it has left the exchange, record a delisting instead."
            )
            raise rests_on_it(opening, others, work.book)
        days = sorted(
            each.recorded.envelope.effective_on for each in resting if _is_prices(each.recorded.event)
        )
        for day in reversed(days):
            withdraw_rows(work, day, [security])
        if days:
            work.warn(f"The prices of {self.security} are withdrawn with it, from {days[0]} to {days[-1]}.")
        for each in reversed(resting):
            if not isinstance(event := each.recorded.event, PricesRecorded | SecurityListed):
                (fact,) = versions(event)
                undo(work, Undoing(fact, each, None))
        work.record(listing_withdrawal(work, security))


def _is_prices(event: Event) -> bool:
    return isinstance(event, PricesRecorded)


def _is_its_own(event: Event, security: int) -> bool:
    alone = list(event.securities()) == [security] and event.aggregate_name() in ("Constituent", "Segment")
    return alone or _is_prices(event)


class WithdrawRate(Command):
    """Withdraw an exchange rate. One that a closed day needs can only be corrected."""

    command: ClassVar[str] = "withdraw-rate"
    currency: Currency
    date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A withdrawal")
        if (self.currency, self.date) not in work.book.rates:
            raise NotFound(f"No {self.currency} rate is recorded for {self.date}.")
        work.record(RateWithdrawn(self.date, self.currency))


class WithdrawShareholders(Command):
    """Withdraw a list of shareholders. The one before it holds again, or else the given free float."""

    command: ClassVar[str] = "withdraw-shareholders"
    security: Name = Field(description="A ticker or an ISIN.")
    date: Day = Field(description="The date of the list.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A withdrawal")
        constituent = work.book.directory.find(self.security, self.date)
        if self.date not in constituent.registers:
            dates = ", ".join(map(str, sorted(constituent.registers)))
            others = f", only for {dates}" if dates else ""
            raise NotFound(f"{self.security} has no list of shareholders for {self.date}{others}.")
        work.record(ShareholdersWithdrawn(constituent.id, self.date))


class ClearFact(Command):
    """Empty an optional fact of a security, such as its ISIN, in its listing and in every dated row."""

    command: ClassVar[str] = "clear-fact"
    security: Name = Field(description="A ticker or an ISIN.")
    column: OptionalFact
    effective_date: Day | None = Field(
        default=None, description="Only in the row of this date. For the listing, give its listed_on."
    )
    date: Day | None = Field(default=None, description=_WHICH)

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("Clearing a fact")
        constituent, column = _named(work, self.security, self.date or self.effective_date), self.column
        listing, faults = constituent.listing, Faults()
        if self.effective_date in (None, listing.listed_on):
            if column in ("name", "shares"):
                raise Refusal(
                    f"A listing needs its {column}. To empty it in a dated row, give --effective-date."
                )
            if column in ("isin", "transferred"):
                cleared = replace(listing, **{column: None if column == "isin" else False})
            else:
                cleared = replace(listing, facts=replace(listing.facts, **{column: None}))
            if cleared != listing:
                work.record(constituent.correct_listing(cleared))
        for day, facts in sorted(constituent.changes.items()):
            if self.effective_date in (None, day) and column in facts.given():
                left = replace(facts, **{column: None})
                work.record(constituent.change(day, left) if left.given() else constituent.cancel_change(day))
        renames = [
            each.id for each in constituent.history if isinstance(each.terms, Rename) and each.terms.new_isin
        ]
        later = f" The rename {renames[-1]} gives it one: correct or cancel that." if renames else ""
        if not work.recorded:
            when = f" from {self.effective_date}" if self.effective_date else ""
            raise NotFound(f"{self.security} has no {column} to clear{when}.{later * (column == 'isin')}")
        if later and column == "isin":
            work.warn(f"{self.security} still has a later ISIN.{later}")
        check_securities(work, faults)
        faults.refuse_if_any()
