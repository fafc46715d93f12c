"""The wiring: one database, and the two ways into it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from os import PathLike, fspath
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Self, Unpack, get_type_hints, overload

import sqlalchemy as sa

from commands.command import Command
from commands.receipt import Receipt, WriteOptions
from domain.calendar import FIRST_YEAR, LAST_YEAR
from domain.errors import LedgerError, Refusal
from domain.numbers import arithmetic
from infrastructure.database import Database
from infrastructure.garbage import seldom_collected
from infrastructure.logs import logger
from infrastructure.schema import Schema
from infrastructure.settings import load_settings
from projections.log import BookLoader
from projections.projector import Progress, no_progress
from projections.view import KnownAt, View

Day = date | str
"""A date, or one written as YYYY-MM-DD."""
_OPTION_TYPES = get_type_hints(WriteOptions)


def as_bound(day: Day | None) -> date | None:
    """An end of a period, which may be left open with a date such as 9999-12-31."""
    if isinstance(day, str):
        try:
            return date.fromisoformat(day.strip())
        except ValueError:
            raise Refusal(f'"{day}" is not a date. Write it as YYYY-MM-DD.') from None
    return day.date() if isinstance(day, datetime) else day


@overload
def as_day(day: Day, name: str = "date") -> date: ...
@overload
def as_day(day: Day | None, name: str = "date") -> date | None: ...
def as_day(day: Day | None, name: str = "date") -> date | None:
    if (found := as_bound(day)) and not FIRST_YEAR <= found.year <= LAST_YEAR:
        raise Refusal(f'{name} "{found}" is outside the years {FIRST_YEAR} to {LAST_YEAR}.')
    return found


def check_options(options: WriteOptions) -> None:
    """Python lets any keyword into `**options`, and a misspelt `dry_run` would record for good."""
    for name, value in options.items():
        if (kind := _OPTION_TYPES.get(name)) is None:
            raise TypeError(f'"{name}" is not an option of a write. They are {", ".join(_OPTION_TYPES)}.')
        if value is not None and not isinstance(value, kind):
            raise TypeError(f"{name} must be {'True or False' if kind is bool else 'text'}, not {value!r}.")


class LedgerBase:
    def __init__(
        self,
        db: str | PathLike[str] | None = None,
        *,
        actor: str | None = None,
        progress: Progress = no_progress,
    ) -> None:
        """`db` is a SQLite file or a `postgresql://` URL. Nothing is opened or created until it is used."""
        self._settings = load_settings()
        self._actor, self._progress = actor or self._settings.actor, progress
        self._database = Database(fspath(db) if db else self._settings.db, self._settings.lock_timeout)
        self._schema, self._loader = Schema(self._database), BookLoader()

    @property
    def location(self) -> str:
        """Where the ledger is, without any password."""
        return self._database.name

    def disconnect(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.disconnect()

    def exists(self) -> bool:
        if self._database.path and not self._database.path.exists():
            return False
        with self._database.reading() as connection:
            return self._schema.exists(connection)

    def execute(self, command: Command, **options: Unpack[WriteOptions]) -> Receipt:
        """Run any command, in one transaction. It is recorded whole, or refused whole."""
        from infrastructure.transaction import run_command  # Queries need not wait for the ORM to load.

        check_options(options)
        options["actor"] = options.get("actor") or self._actor
        if options.get("dry_run") and self._database.path and not self._database.path.exists():
            with TemporaryDirectory() as folder, LedgerBase(Path(folder, "trial.db")) as trial:
                trial._database.engine.connect().close()
                return trial.execute(command, **options)
        log, started = (
            logger(self._settings).bind(command=command.logged_as(), ledger=self.location),
            perf_counter(),
        )
        try:
            with self._writing() as connection:
                receipt = run_command(connection, self._loader, command, options, self._progress)
                if receipt.events and not (receipt.dry_run or receipt.repeated):
                    connection.commit()
        except LedgerError as error:
            log.info("command refused", cause=str(error))
            raise
        log.info(
            "command tried" if receipt.dry_run else "command done",
            position=receipt.position,
            events=sum(receipt.events.values()),
            seconds=round(perf_counter() - started, 3),
        )
        return receipt

    @contextmanager
    def _writing(self) -> Iterator[sa.Connection]:
        with arithmetic(), seldom_collected(), self._database.writing() as connection:
            self._schema.prepare(connection, self._progress)
            yield connection

    @contextmanager
    def _maintaining(
        self, command: str, actor: str | None, reason: str | None, dry_run: bool
    ) -> Iterator[sa.Connection]:
        """A write that adds no event of its own, so that only the program's log tells of it."""
        if dry_run and self._database.path and not self._database.path.exists():
            with (
                TemporaryDirectory() as folder,
                LedgerBase(Path(folder, "trial.db")) as trial,
                trial._writing() as connection,
            ):
                yield connection
        else:
            with self._writing() as connection:
                yield connection
                if not dry_run:
                    connection.commit()
        logger(self._settings).info(
            "command tried" if dry_run else "command done",
            command=command,
            ledger=self.location,
            actor=actor or self._actor,
            reason=reason,
        )

    @contextmanager
    def _reading(self) -> Iterator[sa.Connection]:
        with arithmetic(), self._database.reading() as connection:
            if self._schema.is_current(connection):
                yield connection
                return
        with self._writing() as connection:
            connection.commit()
        with self._reading() as connection:
            yield connection

    @contextmanager
    def _view(self, known_at: KnownAt = None) -> Iterator[View]:
        with self._reading() as connection:
            yield View(connection, self._loader, known_at)
