"""How the trail words findings and the settings of the checks."""

from collections.abc import Sequence

from domain.checks.checked_day import some
from domain.oversight import checking
from domain.values.finding import Finding


def checking_sentence(event: checking.CheckingEvent) -> str:
    match event:
        case checking.ClosePolicySet(policy="hold"):
            return "From now on, a close stops before a day with a serious finding."
        case checking.ClosePolicySet():
            return "From now on, a close warns of serious findings, and goes on."
        case checking.ThresholdsSet():
            return " ".join(f"The threshold {name} is {value:f}." for name, value in event.thresholds.items())
        case checking.FindingAccepted(finding=finding):
            return f"Finding {finding.id} ({finding.kind}) is accepted: {finding.message.partition('. ')[0]}."
        case checking.AcceptanceWithdrawn():
            return f"The acceptance of finding {event.id} is withdrawn."
    raise NotImplementedError(event.topic)


def published_over(findings: Sequence[Finding]) -> str:
    named = some([f"{each.kind} {each.subject}".strip() for each in findings])
    return f" It is published over serious findings: {named}." if findings else ""
