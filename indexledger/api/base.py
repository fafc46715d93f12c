"""The wiring: one database, and the two ways into it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from os import PathLike, fspath
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Concatenate, ParamSpec, Self, TypeVar

import sqlalchemy as sa

from domain.values import OSLO, Exchange, StorageError, arithmetic
from infrastructure.garbage import seldom_collected
from infrastructure.logs import log_command
from infrastructure.settings import DEFAULT_DB, load_settings
from infrastructure.signing.key_files import load_signer
from infrastructure.signing.notes import Signer
from infrastructure.store.database import Database
from infrastructure.store.schema import IS_CURRENT, Schema
from projections.book_loader import BookLoader
from projections.exchange import exchange_at
from projections.known_at import KnownAt, point_of
from projections.log import Log
from projections.progress import Progress, no_progress
from projections.view import View

Asked = ParamSpec("Asked")
Found = TypeVar("Found")


class LedgerBase:
    def __init__(
        self,
        db: str | PathLike[str] | None = None,
        *,
        actor: str | None = None,
        progress: Progress = no_progress,
        signing_key: str | PathLike[str] | None = None,
    ) -> None:
        """`db` is a SQLite file or a `postgresql://` URL. Nothing is opened or created until it is used.

        `signing_key` is the file of a private key, which signs each close, export and published set.
        """
        self._settings = load_settings()
        self._actor, self._progress = actor or self._settings.actor, progress
        self._signing_key = fspath(signing_key) if signing_key else self._settings.signing_key
        location = fspath(db) if db else self._settings.db or DEFAULT_DB
        self._database = Database(location, self._settings.lock_timeout)
        self._schema, self._loader = Schema(self._database), BookLoader()

    @property
    def location(self) -> str:
        """Where the ledger is, without any password."""
        return self._database.name

    def disconnect(self) -> None:
        """End the connections to the database. The next call opens new ones."""
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.disconnect()

    def exists(self) -> bool:
        """Whether anything has been written here."""
        if self._database.path and not self._database.path.exists():
            return False
        with self._database.reading() as connection:
            return self._schema.exists(connection)

    def create(self) -> bool:
        """Make an empty ledger, unless there is one. Returns whether it did."""
        if self.exists():
            return False
        with self._writing() as connection:
            connection.commit()
        return True

    @contextmanager
    def _writing(self) -> Iterator[sa.Connection]:
        with arithmetic(), seldom_collected(), self._database.writing() as connection:
            self._schema.prepare(connection, self._progress)
            yield connection

    @contextmanager
    def _writing_or_trying(self, dry_run: bool) -> Iterator[sa.Connection]:
        """A dry run must not leave a file where there was none, so it tries an empty ledger elsewhere."""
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

    @contextmanager
    def _maintaining(
        self, command: str, actor: str | None, reason: str | None, dry_run: bool
    ) -> Iterator[sa.Connection]:
        """A write that adds no event of its own, so that only the program's log tells of it."""
        with self._writing_or_trying(dry_run) as connection:
            yield connection
            if not dry_run:
                connection.commit()
        self._log("tried" if dry_run else "done", command, actor=actor or self._actor, reason=reason)

    def _signer(self) -> Signer | None:
        """It is read each time, so that a new key in the same file needs no restart."""
        return load_signer(self._signing_key) if self._signing_key else None

    def _log(self, outcome: str, command: str, **facts: object) -> None:
        log_command(self._settings, outcome, command=command, ledger=self.location, **facts)

    @contextmanager
    def _reading(self, *known_at: KnownAt) -> Iterator[sa.Connection]:
        """`known_at` has the points of knowledge that will be asked about."""
        for given in known_at:
            if given is not None and isinstance(point := point_of(given), datetime):
                self._database.settle(point)
        with arithmetic(), self._database.reading_if(IS_CURRENT) as connection:
            if connection:
                yield connection
                return
        with self._database.reading() as connection:
            is_current = self._schema.is_current(connection)
        if not is_current:
            self._upgrade()
        with self._reading() as connection:
            yield connection

    def _upgrade(self) -> None:
        try:
            with self._writing() as connection:
                connection.commit()
        except StorageError as error:
            raise StorageError(
                f"An earlier release wrote this ledger, and it cannot be upgraded from here. {error} "
                "Let its owner open it once, or work on a copy."
            ) from error

    @contextmanager
    def _view(self, known_at: KnownAt = None, *others: KnownAt) -> Iterator[View]:
        with self._reading(known_at, *others) as connection:
            yield View(connection, self._loader, known_at)

    def _exchange(self) -> Exchange:
        """The ledger's market. One that does not exist yet is Oslo's."""
        if not self.exists():
            return OSLO
        with self._reading() as connection:
            return exchange_at(Log(connection))

    def _ask(
        self,
        known_at: KnownAt,
        ask: Callable[Concatenate[View, Asked], Found],
        /,
        *asked: Asked.args,
        **more: Asked.kwargs,
    ) -> Found:
        with self._view(known_at) as view:
            return ask(view, *asked, **more)
