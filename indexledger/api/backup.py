"""Keeping the log: its verification, its backup, and the projections made from it."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Annotated

import sqlalchemy as sa

from domain.values import Refusal
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Argument, Heading, Option, query
from infrastructure.garbage import seldom_collected
from infrastructure.signing.notes import PublicKey
from infrastructure.store import backup
from infrastructure.store.backup import Manifest
from infrastructure.store.signed_heads import check
from infrastructure.store.verification import Verified, verify
from infrastructure.store.verifying_in_halves import verify_in_halves
from projections.known_at import KnownAt
from projections.view import View

IN_FULL_HELP = "Calculate every index again for a long restatement too, and not only those that it can reach."


class Backup(LedgerBase):
    @query("verify")
    def verify(
        self,
        head: Annotated[
            str | None, Option("A hash kept elsewhere, which must be in the log.", metavar="HASH")
        ] = None,
        *,
        since: Annotated[
            str | None,
            Option("The hash from an earlier verify. Only what follows is checked.", metavar="HASH"),
        ] = None,
        keys: Annotated[
            list[str] | None, Option("Public keys, whose signatures are required.", "key")
        ] = None,
        signed_heads: Annotated[
            list[str] | None, Option("Signed heads that you have kept, as their notes.", "signed_head")
        ] = None,
        in_full: Annotated[bool, Option(IN_FULL_HELP)] = False,
        known_at: KnownAt = None,
    ) -> Verified:
        """Check the hash chain, and every projection and published level against a fresh replay.

        `head` is a hash that was kept elsewhere. With `keys`, a signature must cover every event.
        Only these show a log that was cut short or rewritten with care. `since` is the hash that an earlier
        `verify` gave: what came before it is taken on trust.
        """
        trusted = [] if keys is None else PublicKey.parse_all(keys)
        kept = [signed_heads] if isinstance(signed_heads, str) else signed_heads or []
        if not trusted and (kept or keys is not None):
            raise Refusal("Signatures cannot be checked without a public key. Give it with --key.")
        with seldom_collected(), self._reading(known_at) as connection:
            through, verified = self._through(connection, known_at), None
            if through is None and since is None:
                verified = verify_in_halves(self._database, connection, head, self._progress, in_full)
            verified = verified or verify(
                connection, head, through, self._progress, since, whole_chain=bool(trusted), in_full=in_full
            )
            if not trusted:
                return verified
            return replace(verified, signed_heads=check(connection, trusted, kept, verified.position))

    @query(None, Heading.AUDIT)
    def export(
        self,
        folder: Annotated[str | PathLike[str], Argument("A new folder.", typed=Path)],
        *,
        known_at: KnownAt = None,
    ) -> Manifest:
        """Write the log to a folder, as JSON Lines with a manifest. That is the backup."""
        signer = self._signer()
        with self._reading(known_at) as connection:
            through, now = self._through(connection, known_at), self._database.now(connection)
            return backup.export(connection, Path(folder), through, self._progress, signer, now)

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
