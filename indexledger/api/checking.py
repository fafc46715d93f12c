"""Checking days before they are published."""

from typing import Annotated, Unpack

from commands.handlers.checking import AcceptFindings, SetClosePolicy, SetThreshold
from commands.receipt import Receipt, WriteOptions
from domain.oversight.checking import ClosePolicy
from indexledger.api.arguments import Day, End, Number, Start, as_bound
from indexledger.api.declaring import Heading, Option, query
from indexledger.api.executing import Executing
from projections.known_at import KnownAt
from projections.queries.oversight import findings
from projections.queries.oversight.findings import CheckSetting, ListedFinding
from projections.view import Answer


class Checking(Executing):
    @query("check", Heading.DAILY)
    def check(
        self,
        start: Start = None,
        end: End = None,
        *,
        everything: Annotated[bool, Option("Also those that are accepted.", "all")] = False,
        known_at: KnownAt = None,
    ) -> Answer[ListedFinding]:
        """What looks like a slip, on closed and coming days, with the command that would mend each."""
        return self._ask(known_at, findings.check, as_bound(start), as_bound(end), everything)

    @query("check-settings", Heading.APPROVALS)
    def check_settings(self, *, known_at: KnownAt = None) -> Answer[CheckSetting]:
        """The close policy, and the thresholds of the checks."""
        return self._ask(known_at, findings.check_settings)

    def accept_findings(self, *ids: str, date: Day | None = None, **options: Unpack[WriteOptions]) -> Receipt:
        """Accept these findings, or all of one day's. It needs a reason."""
        return self.execute(AcceptFindings(ids=ids, date=date), **options)

    def set_close_policy(self, policy: ClosePolicy, **options: Unpack[WriteOptions]) -> Receipt:
        """With "hold", every close is strict. With approvals on, going back to "warn" is a proposal."""
        return self.execute(SetClosePolicy(policy=policy), **options)

    def set_threshold(self, name: str, value: Number, **options: Unpack[WriteOptions]) -> Receipt:
        """Change one of the thresholds that `check` goes by."""
        return self.execute(SetThreshold(name=name, value=value), **options)
