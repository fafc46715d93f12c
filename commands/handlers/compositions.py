"""Compositions that users give."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar, Self

from pydantic import Field

from commands.command import Command, Row
from commands.fields import Day, Factor, Name, NotNegative, Positive
from commands.handlers.quantities import GivenQuantity, quantities
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.index.events import IndexRebalanced
from domain.index.orders import Composition
from domain.values import ONE, Faults, Refusal, SecurityId, Source


class CompositionRow(Row):
    """One member. All the rows for an index and a date make its whole composition."""

    command: ClassVar[str] = "rebalance"
    layout: ClassVar[str] = "compositions"
    header: ClassVar[tuple[str, ...]] = ("index", "effective_date", "security")

    index: Name
    effective_date: Day
    security: Name
    shares: Positive | None = None
    capping_factor: Factor | None = None
    weight: NotNegative | None = Field(default=None, description="In place of shares.")
    free_float: Factor | None = Field(default=None, description="A factor for the shares.")

    def quantity(self) -> GivenQuantity:
        return GivenQuantity(self.security, self.shares, self.weight, self.free_float)

    @classmethod
    def record_all(cls, work: UnitOfWork, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
        groups: defaultdict[tuple[str, date], list[Placed]] = defaultdict(list)
        for row, source in rows:
            groups[row.index, row.effective_date].append((row, source))
        for (code, day), group in groups.items():
            before = len(faults.found)
            members = _members(work.book, group, faults)
            if len(faults.found) == before:
                with faults.at(group[0][1]):
                    _record(work, code, day, members, faults)


Placed = tuple[CompositionRow, Source | None]


def _members(book: Book, rows: list[Placed], faults: Faults) -> dict[SecurityId, Placed]:
    members: dict[SecurityId, Placed] = {}
    for row, source in rows:
        with faults.at(source):
            day = row.effective_date
            first, place = members.setdefault(book.directory.find(row.security, day).id, (row, source))
            if (first.quantity()[1:], first.capping_factor) != (row.quantity()[1:], row.capping_factor):
                raise Refusal(f"{row.security} is in {row.index} twice on {day}: see {place or 'above'}.")
    return members


def _spelled(composition: Composition, book: Book) -> dict[str, Decimal]:
    unit = "weight" if composition.by_weight else "shares"
    return {
        f"{column} of {book.ticker(security, composition.effective_on)}": value
        for column, values in ((unit, composition.shares), ("capping_factor", composition.factors or {}))
        for security, value in values.items()
    }


def _record(
    work: UnitOfWork, code: str, day: date, members: dict[SecurityId, Placed], faults: Faults
) -> None:
    book, index = work.book, work.book.index(code)
    book.calendar.require_open(day, f"for {code}, effective_date")
    factors = {security: row.capping_factor for security, (row, _) in members.items()}
    subject = f"the composition of {code} on {day}"
    given = {security: (row.quantity(), source) for security, (row, source) in members.items()}
    if not (read := quantities(given, index.rules_on(day), subject, faults)):
        return
    composition = Composition(
        effective_on=day,
        shares=read.amounts,
        by_weight=read.by_weight,
        free_floats={s: row.free_float for s, (row, _) in members.items() if row.free_float} or None,
        factors={security: factor or ONE for security, factor in factors.items()}
        if any(factors.values())
        else None,
    )
    recorded, source = index.compositions.get(day), next(iter(members.values()))[1]
    like = IndexRebalanced(code, composition, {})
    if not work.is_news(
        subject, _spelled(composition, book), recorded and _spelled(recorded, book), source, event=like
    ):
        return
    if read.remark:
        work.warn(f"{subject} {read.remark}", source)
    rows, excluded = {}, book.excluded(index, day)
    for security, (row, place) in members.items():
        constituent = book.constituents[security]
        listed_on, left = constituent.listing.listed_on, constituent.left_by(day)
        if left or listed_on > day:
            cause = f"left the exchange on {left.ex_date}" if left else f"is not listed until {listed_on}"
            faults.add(f"{row.security} cannot be in {code} on {day}: it {cause}.", place)
        elif security in excluded:
            faults.add(kept_out(row.security, code, day), place)
        if place and place.row and source and place.file == source.file:
            rows[security] = place.row
    work.record(index.rebalance(composition, rows), source)


def kept_out(name: str, code: str, day: date) -> str:
    return (
        f'security "{name}" cannot be in {code} on {day}: the index excludes its issuer (CI 3.2.1.2). '
        "Leave it out, or define an index without that exclusion."
    )


class Rebalance(Command):
    """Give an index its whole membership from a date, in uncapped shares after that day's actions."""

    command: ClassVar[str] = "rebalance"
    index: Name
    effective_date: Day
    shares: dict[Name, Positive] = Field(min_length=1, description="Each member, as TICKER=SHARES.")
    by_weight: bool = Field(default=False, description="True if the numbers are weights, and not shares.")
    capping_factors: dict[Name, Factor] = Field(
        default={}, description="TICKER=FACTOR, in place of the rulebook's."
    )

    def run(self, work: UnitOfWork) -> None:
        if strangers := self.capping_factors.keys() - self.shares.keys():
            raise Refusal(f"{min(strangers)} has a capping factor, but no shares.")
        code, day, factors, faults = self.index, self.effective_date, self.capping_factors, Faults()
        rows = (
            CompositionRow(
                index=code,
                effective_date=day,
                security=name,
                shares=None if self.by_weight else q,
                weight=q if self.by_weight else None,
                capping_factor=factors.get(name),
            )
            for name, q in self.shares.items()
        )
        CompositionRow.record_all(work, [(row, None) for row in rows], faults)
        faults.refuse_if_any()


class CancelRebalance(Command):
    """Withdraw a composition that was given."""

    command: ClassVar[str] = "cancel-rebalance"
    index: Name
    effective_date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        work.record(work.book.index(self.index).cancel_rebalance(self.effective_date))
