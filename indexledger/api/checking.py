"""Checking days before they are published."""

from typing import Annotated

from indexledger.api.arguments import End, Start, as_bound
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading, Option, query
from projections.known_at import KnownAt
from projections.queries.oversight import findings
from projections.queries.oversight.findings import CheckSetting, ListedFinding
from projections.view import Answer


class Checking(LedgerBase):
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
