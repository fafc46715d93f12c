"""The ledger as it was known at one position."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import sqlalchemy as sa

from domain.values import NotFound, Refusal, SecurityId
from projections import tables
from projections.bitemporal import Bitemporal
from projections.book_loader import BookLoader
from projections.frames import Framed
from projections.known_at import KnownAt, point_of, timestamp
from projections.log import Log
from projections.prices import PriceHistory
from projections.replicas import refuse_if_behind

if TYPE_CHECKING:  # The look-ups need none of these, and a command that only looks up starts without them.
    from domain.book import Book
    from domain.calculation.days import ClosedDay
    from domain.calculation.state import State
    from domain.constituent.aggregate import Constituent

Item = TypeVar("Item")


class Answer(list[Item], Framed, Generic[Item]):
    """A query's rows, with the position that they were known at and anything to be said about them."""

    if_empty: str | None = None
    """What a person is shown in place of a table with no rows."""

    def __init__(
        self, row_type: type[Item], rows: Iterable[Item], position: int, notes: Iterable[str]
    ) -> None:
        super().__init__(rows)
        self.row_type, self.position, self.notes = row_type, position, tuple(notes)

    def _table(self) -> tuple[Any, Sequence[Any]]:
        return self.row_type, self


class Called(NamedTuple):
    ticker: str
    isin: str | None
    name: str


_COMMANDS = tables.commands.c
_LAST_COMMAND = (
    sa.select(_COMMANDS.position, _COMMANDS.first_day, _COMMANDS.last_closed)
    .order_by(_COMMANDS.position.desc())
    .limit(1)
)
_HEAD = sa.select(sa.func.max(tables.commands.alias().c.position)).scalar_subquery().label("head")
_BY_POSITION = _LAST_COMMAND.add_columns(_HEAD).where(_COMMANDS.position <= sa.bindparam("at"))
_BY_TIME = _LAST_COMMAND.where(_COMMANDS.recorded_at <= sa.bindparam("at"))
_LAST_PRICED = (
    sa.select(tables.prices.c.date)
    .where(tables.prices.known_at(sa.bindparam("at")), tables.prices.c.date <= sa.bindparam("day"))
    .order_by(tables.prices.c.date.desc())
    .limit(1)
)
_NAMES = (
    sa.select(*(tables.names.c[column] for column in ("security", "date", *Called._fields)))
    .where(tables.names.known_at(sa.bindparam("at")))
    .order_by(tables.names.c.security, tables.names.c.date)
)


@cache
def _look_up(table: Bitemporal, keys: tuple[str, ...], dated: bool, only: tuple[str, ...]) -> sa.Select[Any]:
    """Building a statement costs more than running it, so each of these is built once."""
    where = [table.c[key] == sa.bindparam(key) for key in keys]
    if dated:
        where.append(table.c.date.between(sa.bindparam("first"), sa.bindparam("last")))
    query = sa.select(*([table.c[name] for name in only] or table.columns)).where(
        table.known_at(sa.bindparam("at")), *where
    )
    return query.order_by(*table.columns[: len(table.key)])


class View:
    """It always stands at the end of a command, so it never shows half of one."""

    def __init__(self, connection: sa.Connection, loader: BookLoader, known_at: KnownAt = None) -> None:
        self.connection, self.log, self._loader = connection, Log(connection), loader
        self.notes: list[str] = []
        command = connection.execute(_LAST_COMMAND).first() if known_at is None else self._command(known_at)
        self.position: int = command.position if command else 0
        self.first_day: date | None = command.first_day if command else None
        self.last_closed: date | None = command.last_closed if command else None

    def _command(self, known_at: int | datetime | str) -> sa.Row[Any]:
        point = point_of(known_at)
        query, at = (_BY_POSITION, point) if isinstance(point, int) else (_BY_TIME, timestamp(point))
        command = self.connection.execute(query, {"at": at}).first()
        if isinstance(point, int) and (command is None or point > command.head):
            refuse_if_behind(self.connection, point, self.log.last_position())
        if command is None:
            raise Refusal(
                f"Nothing was known at {known_at}: it is before the end of the first command. known-at is "
                "when things were recorded. For the day that they are about, use --date, --from or --to."
            )
        if isinstance(point, int) and point > command.head:
            raise Refusal(f"known-at {known_at} is beyond the ledger's last position, {command.head}.")
        return command

    @cached_property
    def book(self) -> Book:
        return self._loader.to_read(self.log, self.position)

    def own_book(self) -> Book:
        """One that the caller may change."""
        return self._loader.load(self.log, self.position)

    @cached_property
    def prices(self) -> PriceHistory:
        return PriceHistory(self.connection, self.log, self.position)

    def answer(self, row_type: type[Item], rows: Iterable[Item], if_empty: str | None = None) -> Answer[Item]:
        answer = Answer(row_type, list(rows), self.position, self.notes)
        answer.if_empty = if_empty
        return answer

    def rows(self, table: Bitemporal, *where: sa.ColumnElement[bool]) -> list[sa.Row[Any]]:
        """The rows believed at this position, in the order of their keys."""
        query = table.select(self.position, *where).order_by(*table.columns[: len(table.key)])
        return list(self.connection.execute(query).all())

    def find(
        self,
        table: Bitemporal,
        days: tuple[date, date] | None = None,
        only: tuple[str, ...] = (),
        **keys: object,
    ) -> Sequence[sa.Row[Any]]:
        """The same, quicker, for a range of dates and given values of key columns. `only` names columns."""
        asked = {"at": self.position, **keys, **({"first": days[0], "last": days[1]} if days else {})}
        return self.connection.execute(_look_up(table, tuple(keys), bool(days), only), asked).all()

    def in_force(self, table: Bitemporal, day: date, **keys: object) -> list[sa.Row[Any]]:
        """Each security with its values on a day, from a table whose rows hold until the next."""
        rows = self.find(table, (date(day.year, 1, 1), day), ("security", *table.values[:-1]), **keys)
        return [row for row in {row[0]: row for row in rows}.values() if row[1] is not None]

    def names_on(self, day: date) -> dict[SecurityId, Called]:
        rows = self.connection.execute(_NAMES, {"at": self.position}).all()
        names: dict[SecurityId, Called] = {}
        for security, since, ticker, isin, name in rows:
            if since <= day or security not in names:
                names[security] = Called(ticker, isin, name)
        return names

    def definition(self, code: str) -> sa.Row[Any]:
        if not isinstance(code, str):
            raise Refusal(f"{code!r} is not the code of one index. Ask for each index by itself.")
        if found := self.find(tables.indices, index_code=code.strip().upper()):
            return found[0]
        known = ", ".join(row.index_code for row in self.rows(tables.indices)) or "no index"
        raise NotFound(f'There is no index "{code}". At position {self.position} the ledger has {known}.')

    def security(self, name: str, day: date | None = None) -> Constituent:
        """Its holder on `day`. With no day, its latest holder."""
        uses = self.book.directory.uses(name.strip().upper())
        if not uses:
            raise NotFound(f'There is no security "{name}" at position {self.position}.')
        constituent = (day and self.book.directory.holder(name.strip().upper(), day)) or uses[-1][0]
        if any(other is not constituent for other, _ in uses):
            called = constituent.profile_on(day or date.max).name
            self.notes.append(
                f"{name} has named more than one security. This is {called}; an ISIN names another."
            )
        return constituent

    def closed_day(self, day: date | None) -> date:
        """The closed trading day that answers for `day`. With none, the last."""
        first, last = self.first_day, self.last_closed
        if first is None or last is None:
            raise Refusal(
                f"No day is closed at position {self.position}. Run `indexledger close` first.",
                code="not_closed",
            )
        if day is None:
            return last
        if day < first:
            raise Refusal(f"{day} is before the ledger's first day, {first}.")
        if day > last and self.book.calendar.shift(last, 1) <= day:
            raise Refusal(
                f"{day} is not closed at position {self.position}. The last closed day is {last}.",
                code="not_closed",
            )
        found: date = self.connection.execute(_LAST_PRICED, {"at": self.position, "day": day}).scalar_one()
        if found != day:
            self.notes.append(f"The exchange was closed on {day}. This is the trading day before, {found}.")
        return found

    def state_before(self, day: date) -> State:
        from projections.replay import state_before

        return state_before(day, self.connection, self.book, self.prices, self.position)

    def replayed(self, day: date) -> ClosedDay:
        """A closed day with all its working, calculated again from the checkpoint before it."""
        from domain.calculation.step import step

        return step(self.state_before(day), self.book, self.prices.on(day))
