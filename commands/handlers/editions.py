"""Adopting a newer edition of the calculation."""

from typing import ClassVar

from commands.closing.series.paying import record_as_they_stand
from commands.command import Command
from commands.unit_of_work import UnitOfWork
from domain.editions import NEWEST, Old
from domain.oversight.editions import EditionAdopted


class AdoptEdition(Command):
    """Calculate by the newest edition, and restate what it mends. With --dry-run, see what would change."""

    command: ClassVar[str] = "adopt-edition"

    def run(self, work: UnitOfWork) -> None:
        if work.book.edition == NEWEST:
            work.warn(f"The ledger already follows edition {NEWEST} of the calculation, which is the newest.")
            return
        work.require_reason("Adopting an edition of the calculation")
        if work.book.keeps(Old.MONEY_RESTATED_SILENTLY):
            record_as_they_stand(work)
        work.record(EditionAdopted(day=work.book.first_day or work.stamp.recorded_at.date(), edition=NEWEST))
