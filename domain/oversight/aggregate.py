"""What waits for a person, as the events leave it."""

from collections.abc import Callable, Iterable

from domain.oversight import checking
from domain.oversight.approvals import ApprovalEvent
from domain.oversight.open_items import OpenItem, OpenItemRaised, OpenItemResolved
from domain.values import Aggregate, Event, NotFound, Refusal, Source
from domain.values.finding import Finding


class Oversight(Aggregate):
    """Each open item and each proposal has a stream of its own. The book folds all open items into one."""

    def __init__(self) -> None:
        self.open_items: dict[str, OpenItem] = {}
        self.accepted: set[str] = set()
        self.approvals: dict[str, ApprovalEvent] = {}
        """The last word on the setting, and on each proposal."""
        self.close_policy: checking.ClosePolicy = "warn"
        self.thresholds = checking.Thresholds()
        self.accepted_findings: dict[str, Finding] = {}

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case OpenItemRaised():
                self.open_items[event.item.id] = event.item
                self.accepted.discard(event.item.id)
            case OpenItemResolved():
                del self.open_items[event.id]
                if event.accepted:
                    self.accepted.add(event.id)
            case ApprovalEvent():
                self.approvals[event.key()] = event
            case checking.ClosePolicySet():
                self.close_policy = event.policy
            case checking.ThresholdsSet():
                self.thresholds = self.thresholds._replace(**event.thresholds)
            case checking.FindingAccepted():
                self.accepted_findings[event.finding.id] = event.finding
            case checking.AcceptanceWithdrawn():
                del self.accepted_findings[event.id]

    def accept_finding(self, finding: Finding) -> checking.FindingAccepted:
        if finding.kind == "no-prices":
            raise Refusal(f"A day without prices cannot be accepted. {finding.message}")
        return checking.FindingAccepted(day=finding.date, finding=finding)

    def accept(self, id: str) -> OpenItemResolved:
        if id not in self.open_items:
            raise NotFound(f'There is no open item "{id}". `indexledger open-items` lists them.')
        return OpenItemResolved(id=id, day=self.open_items[id].date, accepted=True)

    def keep_open(self, items: Iterable[OpenItem], among: Callable[[OpenItem], bool]) -> list[Event]:
        """Make `items` the open ones `among` those that were just looked at afresh."""
        wanted = {item.id: item for item in items}
        gone = [item for item in self.open_items.values() if among(item) and item.id not in wanted]
        new = [item for id, item in wanted.items() if id not in self.open_items and id not in self.accepted]
        return [*(OpenItemResolved(id=item.id, day=item.date) for item in gone), *map(OpenItemRaised, new)]
