"""Checks each day as it closes, with the working of the step that closes it."""

from collections.abc import Sequence

from commands.closing.jumps import watch_close
from commands.unit_of_work import UnitOfWork
from domain.calculation.days import ClosedDay
from domain.checks.findings import findings_on
from domain.values.finding import Finding
from projections.inspection import Inspection


class CloseCheck:
    def __init__(self, work: UnitOfWork) -> None:
        self._work, self._oversight = work, work.book.oversight
        self._inspection = Inspection(work.projector.connection, work.book, work.prices)
        # Days that an import adds behind the last close cannot wait: their findings exist only once it is in.
        self.holds = bool(work.close_through) and (
            work.close_strictly or self._oversight.close_policy == "hold"
        )

    def look_at(self, step: ClosedDay) -> tuple[Finding, ...]:
        """Tell of the serious findings that nobody has accepted, and return them."""
        day, accepted = self._inspection.calculated(step), self._oversight.accepted_findings
        found = findings_on(day)
        serious = tuple(each for each in found if each.is_serious and each.id not in accepted)
        for each in serious:
            self._work.warn(f"{each.message} (Finding {each.id})", kind=each.kind, weight=float(each.size))
        if day.moved:  # A very large move is told of even where it can move no index.
            told = {each.subject for each in found if each.is_serious or each.id in accepted}
            watch_close(self._work, step, [each for each in day.moved if day.ticker(each) not in told])
        return serious

    def why_held(self, findings: Sequence[Finding]) -> list[str]:
        because = "--strict is given" if self._work.close_strictly else "the close policy is hold"
        return [
            f"It has {len(findings):,} serious finding{'s' * (len(findings) > 1)}, and {because}. Mend each, "
            "or accept those that are true with `indexledger accept-findings ID... --reason TEXT`.",
            *(f"{each.id} ({each.kind}): {each.message}" for each in findings),
        ]
