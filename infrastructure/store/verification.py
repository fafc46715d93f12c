"""Holds a ledger against its own log: the chain, every projection, and the levels as they were published."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product, takewhile, zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sqlalchemy as sa

from domain.envelope import Recorded
from domain.trading_day.events import DayClosed
from domain.values import VARIANTS, PublishedLevels, VerificationFailed
from infrastructure.store.chain import ChainCheck, stored_links
from infrastructure.store.cuts import refuse_if_cut
from infrastructure.store.guards import broken_guards
from projections import tables
from projections.bitemporal import Row, metadata
from projections.log import PAGE, Log, event_hashes, events
from projections.positions import end_of_command
from projections.progress import Progress
from projections.projector import project_log
from projections.queries.audit.restatements import as_published
from projections.sql_views import broken_views


@dataclass(frozen=True, slots=True)
class Verified:
    position: int
    hash: str | None
    events: int
    projection_rows: int
    published_levels: int
    kept_head_position: int | None
    """Where the hash that was kept elsewhere is. It vouches for the events through there, and no later."""
    signed_heads: int | None = None
    """How many signatures hold, if keys were given. Together they cover every event."""


def verify(connection: sa.Connection, kept: str | None, through: int | None, progress: Progress) -> Verified:
    chain, log = ChainCheck(kept), _LogThrough(connection, through)
    last = log.last_position()
    for link, _ in chain.follow(stored_links(connection, through)):
        progress("Checking the chain", link.position, last)
    if through is None:
        alone = ~sa.exists().where(events.c.id == event_hashes.c.position)
        if (
            gone := connection.scalar(sa.select(sa.func.min(event_hashes.c.position)).where(alone))
        ) is not None:
            raise VerificationFailed(f"The event at position {gone} has been removed: only its hash is left.")
    with _scratch() as scratch:
        with replaying():
            project_log(log, scratch, lambda _, done, total: progress("Replaying", done, total), in_full=True)
        levels = _check_published(log, scratch)
        if through is None:
            refuse_if_cut(connection)
        rows = sum(_compare(table, connection, scratch, through) for table in metadata.tables.values())
    _check_definitions(connection)
    head = chain.hash if chain.events else None
    return Verified(chain.position, head, chain.events, rows, levels, chain.kept_position)


@contextmanager
def replaying() -> Iterator[None]:
    """A replay validates nothing, so a log that was rewritten with new hashes may simply not add up."""
    try:
        yield
    except (LookupError, ValueError, ArithmeticError, sa.exc.IntegrityError) as error:
        cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
        raise VerificationFailed(f"The hashes hold, but the events cannot be replayed ({cause}).") from error


class _LogThrough(Log):
    def __init__(self, connection: sa.Connection, through: int | None) -> None:
        super().__init__(connection)
        self._last = super().last_position() if through is None else through

    def last_position(self) -> int:
        return self._last

    def read(self, after: int = 0) -> Iterator[Recorded]:
        return takewhile(lambda each: each.position <= self._last, super().read(after))


@contextmanager
def _scratch() -> Iterator[sa.Connection]:
    """A SQLite file whatever the ledger is on, so that verifying needs only the right to read."""
    with TemporaryDirectory(prefix="indexledger-") as folder:
        url = sa.URL.create("sqlite", database=str(Path(folder, "replay.db")))
        with sa.create_engine(url, poolclass=sa.NullPool).connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = OFF")
            connection.exec_driver_sql("PRAGMA synchronous = OFF")
            metadata.create_all(connection)
            yield connection


def _check_definitions(connection: sa.Connection) -> None:
    faults = [f"the view {name}" for name in broken_views(connection)]
    faults += [f"the append-only trigger {name}" for name in broken_guards(connection)]
    if faults:
        raise VerificationFailed(
            f"The log and the projections hold, but these are missing or changed: {', '.join(faults)}. "
            "Find out who did that. `indexledger rebuild` then mends them."
        )


def _check_published(log: Log, scratch: sa.Connection) -> int:
    c, levels, checked = tables.event_index.c, tables.levels, 0
    query = sa.select(c.position, end_of_command(c.position)).where(c.topic == DayClosed.topic)
    known_at = dict(scratch.execute(query).tuples().all())
    on_day = sa.select(levels.c.index_code, *(levels.c[variant] for variant in VARIANTS)).where(
        levels.known_at(sa.bindparam("at")), levels.c.date == sa.bindparam("day")
    )
    for each in log.at(sorted(known_at)):
        close = each.event
        assert isinstance(close, DayClosed)
        rows = scratch.execute(on_day, {"at": known_at[each.position], "day": close.day}).all()
        replayed = {code: as_published(stored) for code, *stored in rows}
        if replayed != close.levels:
            _name_other_level(close, each.position, replayed)
        checked += sum(map(len, close.levels.values()))
    return checked


def _name_other_level(close: DayClosed, position: int, replayed: PublishedLevels) -> None:
    for code, variant in product({**close.levels, **replayed}, VARIANTS):
        was, now = (levels.get(code, {}).get(variant) for levels in (close.levels, replayed))
        if was != now:
            raise VerificationFailed(
                f"The close of {close.day}, at position {position}, published {was or 'nothing'} "
                f"as the {variant} level of {code}. A replay as known then gives {now or 'none'}."
            )


def _rows(table: sa.Table, connection: sa.Connection, through: int | None) -> Generator[Row, None, None]:
    """In one order on both databases, and as they stood at `through`."""
    c = table.c
    columns: list[sa.ColumnElement[Any]] = list(c)
    if through is not None and "known_to" in c:
        columns = [sa.case((each <= through, each)) if each is c.known_to else each for each in columns]
    query = sa.select(*columns)
    if through is not None:
        query = query.where(c["known_from" if "known_from" in c else "position"] <= through)
    by_bytes = connection.dialect.name == "postgresql"
    key = [k.collate("C") if by_bytes and isinstance(k.type, sa.String) else k for k in table.primary_key]
    with connection.execute(query.order_by(*key).execution_options(yield_per=PAGE)) as result:
        yield from map(tuple, result)


def _compare(table: sa.Table, connection: sa.Connection, scratch: sa.Connection, through: int | None) -> int:
    count, stored, replayed = 0, _rows(table, connection, through), _rows(table, scratch, through)
    try:
        for found, expected in zip_longest(stored, replayed):
            if found != expected:
                raise _differs(table, _fault(table, found, expected))
            count += 1
    except (ValueError, TypeError) as error:  # SQLite takes a value of any type in any column.
        raise _differs(table, f"the row after the first {count:,} cannot be read ({error})") from None
    finally:
        stored.close()
        replayed.close()
    return count


def _differs(table: sa.Table, fault: str) -> VerificationFailed:
    return VerificationFailed(
        f"The table {table.name} differs from a replay of the log: {fault}. The chain holds, so "
        "`indexledger rebuild` mends it."
    )


def _fault(table: sa.Table, found: Row | None, expected: Row | None) -> str:
    names = table.c.keys()
    places = [names.index(column.name) for column in table.primary_key]
    ours, theirs = ([row[at] for at in places] if row else [] for row in (found, expected))

    def row(key: list[object]) -> str:
        return f"the row ({', '.join(f'{names[at]} {v}' for at, v in zip(places, key, strict=True))})"

    if found and expected and ours == theirs:
        name, was, due = next(
            cells for cells in zip(names, found, expected, strict=True) if cells[1] != cells[2]
        )
        return f"{row(ours)} has {name} {_shown(was)}, and not {_shown(due)}"
    if ours and (not theirs or ours < theirs):
        return f"{row(ours)} should not be there"
    return f"{row(theirs)} is missing"


def _shown(value: object) -> str:
    return "empty" if value is None else f'"{str(value)[:80]}{"..." * (len(str(value)) > 80)}"'
