"""From a list of holdings and some price exports to an index, in one command."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from pydantic import ConfigDict, SkipValidation

from commands.command import Command, Phase, Row
from commands.fields import Currency, Day, Factor, Name, Positive, Text
from commands.handlers.actions import RecordAction
from commands.handlers.batch import Batch
from commands.handlers.compositions import CompositionRow
from commands.handlers.indices import DefineIndex
from commands.handlers.market import Init
from commands.handlers.prices.padding import without_padding
from commands.handlers.prices.rows import PriceChunk, PriceTable
from commands.handlers.securities import ListSecurity
from commands.unit_of_work import UnitOfWork
from domain.values import Faults, Refusal, SecurityId, Source

Key = SecurityId | str
"""A security that the ledger knows, or the name of one that it does not."""
Traded = dict[Key, set[str]]
"""The days on which each has a trade."""


class HoldingRow(Command):
    """A row of a holdings file."""

    security: Name
    shares: Positive
    currency: Currency | None = None
    free_float: Factor | None = None


class CreateIndex(Command):
    """List the holdings that the ledger lacks, record the files, and define a manual index of them."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    command: ClassVar[str] = "create-index"
    code: Name
    name: Text | None = None
    base_date: Day | None = None
    base_value: Positive = Decimal(100)
    method: Literal["chain", "divisor"] = "chain"
    market: Init | None = None
    holdings: SkipValidation[Sequence[tuple[HoldingRow, Source]]]
    files: SkipValidation[Batch]

    def fingerprint(self) -> str:
        own = self.model_dump_json(exclude={"holdings", "files"})
        return f"{own}\n{self.holdings[0][1].sha256}\n{self.files.fingerprint()}"

    def run(self, work: UnitOfWork) -> None:
        if self.market:
            self.market.run(work)
        listings = [each for each in self.files.rows if each[0].phase() <= Phase.LISTINGS]
        Batch(rows=listings, faults=self.files.faults, notices=self.files.notices).run(work)
        rows = [each for each in self.files.rows if each[0].phase() > Phase.LISTINGS]
        keys = _Keys(work, rows)
        held: dict[Key, tuple[HoldingRow, Source]] = {}
        for holding, source in self.holdings:
            first, place = held.setdefault(keys[holding.security], (holding, source))
            if first is not holding:
                raise Refusal(
                    f"{source}: {holding.security} is also in row {place.row}. Add them up in one row."
                )
        named = {holding.security for holding, _ in self.holdings}
        prices = [
            table.as_known(lambda name: name in named or work.book.directory.uses(name))
            for table in self.files.prices
        ]
        traded = _traded(work, prices, keys)
        base = self._base_date(work, held, traded)
        # Before that day some holding has no price, and the longer exports would have to be without a gap.
        since = min(max(day for day in traded[key] if day <= base.isoformat()) for key in held)
        since = min(since, (work.book.first_day or date.max).isoformat())
        new = {key: each for key, each in held.items() if isinstance(key, str)}
        rows += [(_listing(holding, min(traded[key])), source) for key, (holding, source) in new.items()]
        index = DefineIndex(
            code=self.code,
            name=self.name or self.code,
            rulebook="manual" if self.method == "chain" else "manual-divisor",
            base_date=base,
            base_value=self.base_value,
        )
        rows.append((index, None))
        rows += [
            (
                CompositionRow(index=self.code, effective_date=base, **each.model_dump(exclude={"currency"})),
                source,
            )
            for each, source in self.holdings
        ]
        prices = [_from(table, since) for table in prices]
        self.files.model_copy(update={"rows": rows, "prices": prices, "faults": (), "notices": ()}).run(work)
        _tell(work, index, held, traded, since)
        if new:
            work.warn(
                f"{_some(sorted(new))} new to the ledger, so the date of the first price stands in for the "
                "listing date, and your holding for the shares outstanding. That does not affect this index. "
                "Correct both before you define an index that selects its own constituents."
            )

    def _base_date(
        self, work: UnitOfWork, held: dict[Key, tuple[HoldingRow, Source]], traded: Traded
    ) -> date:
        faults, known = Faults(), work.book.indices.get(self.code)
        base = self.base_date or (known.definition.base_date if known else None)
        for key, (holding, source) in held.items():
            if not traded[key]:
                others = sorted(
                    name
                    for name, days in traded.items()
                    if isinstance(name, str) and days and name not in held
                )
                hint = f" The files have prices for {', '.join(others[:10])}." if others else ""
                faults.add(
                    f'security "{holding.security}" has no prices of a day with trades. Add its export, or '
                    f"check the name.{hint}",
                    source,
                )
            elif base and min(traded[key]) > base.isoformat():
                faults.add(
                    f"{holding.security} has no price by the base date, {base}: its first is on "
                    f"{min(traded[key])}. Choose a later --base-date, or leave it out.",
                    source,
                )
        faults.refuse_if_any()
        base = base or date.fromisoformat(max(min(traded[key]) for key in held))
        if base.isoformat() > (last := max(max(traded[key]) for key in held)):
            raise Refusal(f'base_date "{base}" is after the last price, on {last}. Choose an earlier one.')
        return base


class _Keys(dict[str, Key]):
    """One key for all the names of a security, also those that a rename among the files gives it."""

    def __init__(self, work: UnitOfWork, rows: Sequence[tuple[Row, Source | None]]) -> None:
        self._directory = work.book.directory
        renames = (row for row, _ in rows if isinstance(row, RecordAction) and row.type == "rename")
        for rename in sorted(renames, key=lambda row: row.ex_date or date.min):
            self.update(
                dict.fromkeys(filter(None, (rename.new_ticker, rename.new_isin)), self[rename.security])
            )

    def __missing__(self, name: str) -> Key:
        uses = self._directory.uses(name.upper())
        return self.setdefault(name, uses[-1][0].id if uses else self.get(name.upper(), name.upper()))


def _traded(work: UnitOfWork, tables: Sequence[PriceTable], keys: _Keys) -> Traded:
    traded: Traded = defaultdict(set)
    for quotes in work.prices.quotes(date.min, date.max):
        day = quotes.day.isoformat()
        for security in quotes.traded():
            traded[security].add(day)
    for table in tables:
        for _, given in table.chunks():
            cells, _ = without_padding(given)
            days = {
                day: day
                for day in set(cells["date"])
                if day and work.book.calendar.is_open(date.fromisoformat(day))
            }
            for day, name, last in zip(cells["date"], cells["security"], cells["last"], strict=True):
                if last and day in days:
                    traded[keys[name]].add(days[day])
    return traded


def _listing(holding: HoldingRow, first_price: str) -> ListSecurity:
    name = holding.security
    return ListSecurity(
        ticker=name, name=name, listed_on=first_price, shares=holding.shares, currency=holding.currency
    )


def _from(table: PriceTable, since: str) -> PriceTable:
    def chunks() -> Iterator[PriceChunk]:
        for rows, cells in table.chunks():
            kept = [at for at, day in enumerate(cells["date"]) if not day or day >= since]
            yield (
                [rows[at] for at in kept],
                {name: [column[at] for at in kept] for name, column in cells.items()},
            )

    return replace(table, chunks=chunks, skip_unknown=True)


def _tell(
    work: UnitOfWork,
    index: DefineIndex,
    held: dict[Key, tuple[HoldingRow, Source]],
    traded: Traded,
    since: str,
) -> None:
    spans = {holding.security: (min(traded[key]), max(traded[key])) for key, (holding, _) in held.items()}
    if any(first < since for first, _ in spans.values()):
        latest = max(spans, key=spans.__getitem__)
        why = f", when the prices of {latest} begin" * (spans[latest][0] == index.base_date.isoformat())
        work.warn(f"{index.code} starts on {index.base_date}{why}. Prices before {since} are left out.")
    end = max(last for _, last in spans.values())
    for name, (_, last) in spans.items():
        if last < end:
            work.warn(
                f"The prices of {name} end on {last}, and others go on to {end}. It counts at its last price "
                f"from then. To stop there, run `indexledger close --through {last}`."
            )


def _some(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"{names[0]} is"
    return f"{', '.join(names)} are" if len(names) <= 10 else f"{len(names)} securities are"
