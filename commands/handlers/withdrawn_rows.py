"""A growing file keeps the rows of a security whose listing has been withdrawn. They are skipped."""

from collections.abc import Iterator, Sequence
from datetime import date

import sqlalchemy as sa

from commands.command import Row
from commands.unit_of_work import UnitOfWork
from domain.values import SecurityId, Source
from projections.fact_history import Stream, Version
from projections.tables import event_index

_DAYS = ("ex_date", "effective_date", "date")


def skips_price(work: UnitOfWork, name: str, day: date, source: Source | None) -> bool:
    """Whether that day's row went with a listing. A row for another day is news of an unknown security."""
    for security, by in _withdrawn(work, name) if source else ():
        if work.history.live(Stream.of_prices(day), security):
            _skip(work, name, by)
            return True
    return False


def without_withdrawn(
    work: UnitOfWork, rows: Sequence[tuple[Row, Source | None]]
) -> Sequence[tuple[Row, Source | None]]:
    """Without the actions, dated rows and shareholders that went with a listing."""
    if not work.book.constituents.withdrawn:
        return rows
    return [(row, source) for row, source in rows if not (source and _skips(work, vars(row)))]


def _skips(work: UnitOfWork, cells: dict[str, object]) -> bool:
    name, day = cells.get("security") or cells.get("ticker"), next(filter(None, map(cells.get, _DAYS)), None)
    if "index" in cells or not (isinstance(name, str) and day) or day == cells.get("listed_on"):
        return False
    for security, by in _withdrawn(work, name):
        c = event_index.c
        where = c.aggregate == "Constituent", c.key == str(security), c.effective_on == day
        if work.projector.connection.scalar(sa.select(sa.exists().where(*where))):
            _skip(work, name, by)
            return True
    return False


def _withdrawn(work: UnitOfWork, name: str) -> Iterator[tuple[SecurityId, Version]]:
    """If nobody bears the name, those who did. A listing that was reversed counts as never given."""
    directory = work.book.directory
    for each in () if directory.uses(name) else directory.ever(name):
        known = work.history.live(Stream("listing", "Constituent", str(each.id)), ())
        if known and known[-1].value is None:
            yield each.id, known[-1]


def _skip(work: UnitOfWork, name: str, by: Version) -> None:
    work.warn(
        f"The old rows of {name} are skipped: they went with its listing ({by.cause()}).", kind="old rows"
    )
    work.skipped += 1
