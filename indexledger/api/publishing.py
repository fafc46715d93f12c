"""Looking ahead for those who track an index, and the day's set of files for them."""

from os import PathLike
from pathlib import Path
from typing import Annotated

from indexledger.api.arguments import Code, Day, On, as_day
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import INDEX, Heading, Option, query
from infrastructure.files.published import PublishedSet, as_files
from infrastructure.files.set_revisions import Publication, place
from projections.known_at import KnownAt
from projections.queries.publishing.day_set import day_set
from projections.queries.schedule.pro_forma import ProFormaMember, pro_forma
from projections.view import Answer

Workbook = Annotated[bool, Option("Add one workbook, with a sheet for each file.")]


class Publishing(LedgerBase):
    @query(f"{INDEX}/pro-forma", Heading.FIGURES)
    def pro_forma(
        self,
        code: Code,
        date: Annotated[Day | None, Option("Its effective date. Default: the earliest.")] = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[ProFormaMember]:
        """The next composition that is decided but not yet in force, valued at the last closes."""
        return self._ask(known_at, pro_forma, code, as_day(date))

    def published_set(
        self, date: On = None, *, workbook: Workbook = False, known_at: KnownAt = None
    ) -> PublishedSet:
        """The day's set for all indices, in memory. The same date and position give the same bytes."""
        with self._view(known_at) as view:
            found = day_set(view, as_day(date))
            new = as_files(found, view.position, view.log.hash_at(view.position) or "", workbook)
            signer = self._signer()
            return new.signed(signer, view.log.recorded_at(view.position)) if signer else new

    def published_zip(
        self, date: On = None, *, workbook: Workbook = False, known_at: KnownAt = None
    ) -> bytes:
        """The day's set for all indices, as one zip file."""
        return self.published_set(date, workbook=workbook, known_at=known_at).zipped()

    def publish(
        self,
        folder: str | PathLike[str],
        date: On = None,
        *,
        workbook: Workbook = False,
        known_at: KnownAt = None,
        dry_run: bool = False,
    ) -> Publication:
        """Write the day's set for all indices to FOLDER/DATE-rN. A corrected set is a new revision."""
        new = self.published_set(date, workbook=workbook, known_at=known_at)
        return place(new, Path(folder), self._hash_at, dry_run)

    def _hash_at(self, position: int) -> str | None:
        with self._view() as view:
            return view.log.hash_at(position)
