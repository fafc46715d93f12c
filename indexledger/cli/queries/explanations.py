"""Why a figure is what it is, and how it has changed."""

from typing import Annotated

import typer

from indexledger.api.arguments import AnyVariant, Code, On
from indexledger.api.declaring import Heading
from indexledger.api.explanations import Explanations
from indexledger.cli.options import OnlyEvents
from indexledger.cli.output import Report
from indexledger.cli.querying import query_command
from projections.known_at import KnownAt


@query_command("explain", Heading.AUDIT)
def explain(
    ledger: Explanations,
    code: Code,
    date: On = None,
    variant: AnyVariant = None,
    security: Annotated[str | None, typer.Option(help="Explain why this one is a member, or not.")] = None,
    events: OnlyEvents = False,
    known_at: KnownAt = None,
) -> object:
    """Explain a level: the points that each member brought, the rule for its price, and the events."""
    if security:
        membership = ledger.explain_membership(code, security, date, known_at=known_at)
        return membership.events if events else Report(membership)
    level = ledger.explain(code, date, variant, known_at=known_at)
    return level.events if events else Report(level, level.contributions)
