"""Keeping the log: its verification, its backup, and the projections made from it."""

from os import PathLike
from pathlib import Path
from typing import Annotated

import sqlalchemy as sa

from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Argument, Heading, Option, query
from infrastructure.store import backup
from infrastructure.store.backup import Manifest
from infrastructure.store.verification import Verified, verify
from projections.known_at import KnownAt
from projections.view import View


class Backup(LedgerBase):
    @query("verify", Heading.AUDIT)
    def verify(
        self,
        head: Annotated[
            str | None, Option("A hash kept elsewhere, which must be in the log.", metavar="HASH")
        ] = None,
        *,
        known_at: KnownAt = None,
    ) -> Verified:
        """Check the hash chain, and every projection and published level against a fresh replay.

        `head` is a hash that was kept elsewhere. Only that shows a log which was cut short or rewritten.
        """
        with self._reading() as connection:
            return verify(connection, head, self._through(connection, known_at), self._progress)

    @query(None, Heading.AUDIT)
    def export(
        self,
        folder: Annotated[str | PathLike[str], Argument("A new folder.", typed=Path)],
        *,
        known_at: KnownAt = None,
    ) -> Manifest:
        """Write the log to a folder, as JSON Lines with a manifest. That is the backup."""
        with self._reading() as connection:
            return backup.export(
                connection, Path(folder), self._through(connection, known_at), self._progress
            )

    def restore(
        self,
        folder: str | PathLike[str],
        head: str | None = None,
        *,
        actor: str | None = None,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Manifest:
        """Load an export into an empty ledger, whole or not at all, with the same positions and hashes."""
        manifest = backup.read_manifest(Path(folder))
        with self._maintaining("restore", actor, reason, dry_run) as connection:
            backup.restore(connection, Path(folder), manifest, head, self._progress)
        return manifest

    def rebuild(self, *, actor: str | None = None, reason: str | None = None, dry_run: bool = False) -> int:
        """Make the projections anew from the events. It records nothing, and returns the position."""
        if not self.exists():
            raise self._database.missing()
        with self._maintaining("rebuild", actor, reason, dry_run) as connection:
            self._schema.rebuild(connection, self._progress)
        with self._view() as view:
            return view.position

    def _through(self, connection: sa.Connection, known_at: KnownAt) -> int | None:
        """The whole log is read with no help from the projections, which may be what is damaged."""
        return None if known_at is None else View(connection, self._loader, known_at).position
