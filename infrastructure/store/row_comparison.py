"""Holds a projection table against the same table from a replay, and names the first row that differs."""

from collections.abc import Generator
from itertools import zip_longest
from typing import Any

import sqlalchemy as sa

from domain.values import VerificationFailed
from projections.bitemporal import Row
from projections.known_at import LATEST
from projections.log import PAGE


def _written_after(table: sa.Table, after: int, through: int | None) -> sa.Subquery:
    """The rows that were added or ended after a position."""
    c = table.c
    if "known_to" not in c:
        return sa.select(table).where(c.position > after).subquery()
    # Closed ranges and the limit keep the planners on the indexes of positions, whatever the order asked.
    later = after + 1, through or LATEST
    begun = sa.select(table).where(c.known_from.between(*later))
    ended = sa.select(table).where(c.known_to.between(*later), c.known_from + sa.literal_column("0") <= after)
    return sa.union_all(begun, ended).limit(LATEST).subquery()


def _rows(
    table: sa.Table, connection: sa.Connection, after: int, through: int | None
) -> Generator[Row, None, None]:
    """In one order on both databases, and as they stood at `through`."""
    c = (_written_after(table, after, through) if after else table).c
    columns: list[sa.ColumnElement[Any]] = list(c)
    if through is not None and "known_to" in c:
        columns = [sa.case((each <= through, each)) if each is c.known_to else each for each in columns]
    query = sa.select(*columns)
    if through is not None:
        query = query.where(c["known_from" if "known_from" in c else "position"] <= through)
    by_bytes = connection.dialect.name == "postgresql"
    keys = (c[column.name] for column in table.primary_key)
    key = [k.collate("C") if by_bytes and isinstance(k.type, sa.String) else k for k in keys]
    with connection.execute(query.order_by(*key).execution_options(yield_per=PAGE)) as result:
        yield from map(tuple, result)


def compare(
    table: sa.Table, connection: sa.Connection, scratch: sa.Connection, after: int, through: int | None
) -> int:
    """Returns how many rows were compared."""
    count, stored, replayed = (
        0,
        _rows(table, connection, after, through),
        _rows(table, scratch, after, through),
    )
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
