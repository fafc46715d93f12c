"""Proving the figures."""

from os import PathLike
from pathlib import Path
from typing import Unpack

import sqlalchemy as sa

from commands.approvals import Approve, Reject, SetApprovals
from commands.receipt import Receipt, WriteOptions
from indexledger.api.base import Day, LedgerBase, as_bound, as_day
from infrastructure import archive
from infrastructure.archive import Manifest
from infrastructure.chain import VerificationFailed
from infrastructure.verification import Verified, verify
from projections.queries import changes, explain, placings, proposals, restatements
from projections.queries.changes import Difference
from projections.queries.evidence import Evidence
from projections.queries.explain import LevelExplanation
from projections.queries.placings import MembershipExplanation, SegmentExplanation
from projections.queries.proposals import Proposal
from projections.queries.restatements import Restatement
from projections.view import Answer, KnownAt, View

__all__ = ["Audit", "VerificationFailed"]


class Audit(LedgerBase):
    def explain(
        self, code: str, date: Day | None = None, variant: str | None = None, *, known_at: KnownAt = None
    ) -> LevelExplanation:
        """A level: each member's points in the change, the rule for its price, and the events behind it."""
        with self._view(known_at) as view:
            return explain.explain(view, code, as_day(date), variant)

    def explain_membership(
        self, code: str, security: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> MembershipExplanation:
        """Why a security is in an index on a day, or why not."""
        with self._view(known_at) as view:
            return placings.explain_membership(view, code, security, as_day(date))

    def explain_segment(
        self, security: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> SegmentExplanation:
        """Why a security is in its liquidity segment on a day."""
        with self._view(known_at) as view:
            return placings.explain_segment(view, security, as_day(date))

    def diff(self, code: str | None = None, *, known_at: KnownAt, against: KnownAt = None) -> Difference:
        """What changed between two points of knowledge, and which commands caused it."""
        with self._view(known_at) as view:
            return changes.diff(view, View(view.connection, self._loader, against), code)

    def restatements(
        self,
        code: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[Restatement]:
        """The levels that have changed since they were first published."""
        with self._view(known_at) as view:
            return restatements.restatements(view, code, as_bound(start), as_bound(end))

    def approvals_on(self, *, known_at: KnownAt = None) -> bool:
        with self._view(known_at) as view:
            return proposals.approvals_on(view.log, view.position)

    def set_approvals(self, on: bool, **options: Unpack[WriteOptions]) -> Receipt:
        """Switching them off is itself a proposal."""
        if not isinstance(on, bool):  # "off" would count as true.
            raise TypeError(f"set_approvals takes True or False, and not {on!r}.")
        return self.execute(SetApprovals(setting="on" if on else "off"), **options)

    def proposals(self, *, everything: bool = False, known_at: KnownAt = None) -> Answer[Proposal]:
        """The changes and reviews that wait for a second person."""
        with self._view(known_at) as view:
            return proposals.proposals(view, everything)

    def approve(self, id: int, **options: Unpack[WriteOptions]) -> Receipt:
        """Approve another person's proposal. With `dry_run`, the receipt shows what that would change."""
        return self.execute(Approve(id=id), **options)

    def reject(self, id: int, **options: Unpack[WriteOptions]) -> Receipt:
        return self.execute(Reject(id=id), **options)

    def verify(self, head: str | None = None, *, known_at: KnownAt = None) -> Verified:
        """Check the hash chain, and every projection and published level against a fresh replay.

        `head` is a hash that was kept elsewhere. Only that shows a log which was cut short or rewritten.
        """
        with self._reading() as connection:
            return verify(connection, head, self._through(connection, known_at), self._progress)

    def export(self, folder: str | PathLike[str], *, known_at: KnownAt = None) -> Manifest:
        """Write the log to a folder, as JSON Lines with a manifest. That is the backup."""
        with self._reading() as connection:
            return archive.export(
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
        manifest = archive.read_manifest(Path(folder))
        with self._maintaining("restore", actor, reason, dry_run) as connection:
            archive.restore(connection, Path(folder), manifest, head, self._progress)
        return manifest

    def evidence(
        self,
        code: str,
        start: Day | None = None,
        end: Day | None = None,
        variant: str | None = None,
        *,
        known_at: KnownAt = None,
    ) -> bytes:
        """An Excel workbook whose formulas recompute a period's levels. By default the last month's."""
        from infrastructure.evidence import workbook  # xlsxwriter is slow to import.

        with self._view(known_at) as view:
            return workbook(Evidence(view, code, as_bound(start), as_bound(end), variant))

    def _through(self, connection: sa.Connection, known_at: KnownAt) -> int | None:
        """The whole log is read with no help from the projections, which may be what is damaged."""
        return None if known_at is None else View(connection, self._loader, known_at).position
