"""How the rows of any bitemporal table changed between two positions, and at which commands."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

import sqlalchemy as sa

from projections.bitemporal import Row, metadata
from projections.tables import WORKING

Cells = Mapping[str, Any]


class Belief(NamedTuple):
    position: int
    values: Cells
    """Empty if there was no such row."""


class _Version(NamedTuple):
    known_from: int
    known_to: int | None
    values: Cells


def tables_of_figures() -> list[sa.Table]:
    working = [each.table for each in WORKING]
    return [table for table in metadata.tables.values() if "known_to" in table.c and table not in working]


def histories(
    connection: sa.Connection, table: sa.Table, after: int, through: int, *where: sa.ColumnElement[bool]
) -> Iterator[tuple[Cells, list[Belief]]]:
    """Each key that was touched, with what was believed at `after` and at each command that touched it."""
    c = table.c
    names = [column.name for column in table.primary_key if column.name != "known_from"]
    touched = sa.or_(c.known_from.between(after + 1, through), c.known_to.between(after + 1, through))
    versions = _versions(connection, table, names, touched, *where)
    in_force, yearly = None, "carried" in c
    if versions and (yearly or "through" in c):
        since = date(min(key[names.index("date")] for key in versions).year if yearly else 1, 1, 1)
        around = (c.date >= since, c.known_from <= through, sa.or_(c.known_to.is_(None), c.known_to > after))
        in_force = _InForce(_versions(connection, table, names, *around, *where), names.index("date"), yearly)
    for key, own in versions.items():
        if yearly and all(version.values["carried"] for version in own):
            continue
        ends = {end for version in own for end in version[:2] if end and after < end <= through}
        positions = in_force.touches(key, after, through) if in_force else sorted(ends)
        beliefs = [
            Belief(position, in_force.at(key, position) if in_force else _at(own, position))
            for position in (after, *positions)
        ]
        yield dict(zip(names, key, strict=True)), beliefs


def _versions(
    connection: sa.Connection, table: sa.Table, key: list[str], *where: sa.ColumnElement[bool]
) -> dict[Row, list[_Version]]:
    values = [name for name in table.c.keys() if name not in (*key, "known_from", "known_to")]  # noqa: SIM118
    query = sa.select(*(table.c[name] for name in ("known_from", "known_to", *key, *values))).where(*where)
    found: defaultdict[Row, list[_Version]] = defaultdict(list)
    for since, until, *cells in connection.execute(query):
        version = _Version(since, until, dict(zip(values, cells[len(key) :], strict=True)))
        found[tuple(cells[: len(key)])].append(version)
    return found


def _at(versions: list[_Version], position: int) -> Cells:
    believed = (each for each in versions if each.known_from <= position < (each.known_to or position + 1))
    return next((each.values for each in believed), {})


class _InForce:
    """For a table whose rows hold until the next: with no row on a date, an earlier one answers.

    Such a table has a column `through`, or else repeats what is in force each year and marks it `carried`.
    """

    def __init__(self, versions: dict[Row, list[_Version]], date_at: int, yearly: bool) -> None:
        self._date_at, self._yearly = date_at, yearly
        self._series: defaultdict[Row, list[tuple[date, list[_Version]]]] = defaultdict(list)
        for key in sorted(versions):
            self._series[key[:date_at] + key[date_at + 1 :]].append((key[date_at], versions[key]))

    def _back_from(self, key: Row) -> Iterator[list[_Version]]:
        day, series = key[self._date_at], self._series[key[: self._date_at] + key[self._date_at + 1 :]]
        for at in reversed(range(bisect_right(series, day, key=lambda dated: dated[0]))):
            if self._yearly and series[at][0].year < day.year:
                return
            yield series[at][1]

    def touches(self, key: Row, after: int, through: int) -> list[int]:
        ends = {end for versions in self._back_from(key) for version in versions for end in version[:2]}
        return sorted(end for end in ends if end and after < end <= through)

    def at(self, key: Row, position: int) -> Cells:
        values = next(filter(None, (_at(versions, position) for versions in self._back_from(key))), {})
        return {name: value for name, value in values.items() if name not in ("carried", "through")}
