"""Why a figure is what it is, and how it has changed."""

from typing import Annotated

import typer

from indexledger.api.explanations import Explanations
from indexledger.cli.app import Heading
from indexledger.cli.options import AnyCode, AnyVariant, Code, End, KnownAt, On, OnlyEvents, Security, Start
from indexledger.cli.output import Report
from indexledger.cli.querying import query


@query("explain", Heading.AUDIT)
def explain(
    ledger: Explanations,
    code: Code,
    date: On = None,
    variant: AnyVariant = None,
    security: Annotated[str | None, typer.Option(help="Explain why this one is a member, or not.")] = None,
    events: OnlyEvents = False,
    known_at: KnownAt = None,
) -> object:
    """A level: each member's points in the change, the rule for its price, and the events behind it."""
    if security:
        membership = ledger.explain_membership(code, security, date, known_at=known_at)
        return membership.events if events else Report(membership)
    level = ledger.explain(code, date, variant, known_at=known_at)
    return level.events if events else Report(level, level.contributions)


@query("explain-segment", Heading.AUDIT, Explanations.explain_segment)
def explain_segment(
    ledger: Explanations,
    security: Security,
    date: On = None,
    events: OnlyEvents = False,
    known_at: KnownAt = None,
) -> object:
    segment_membership = ledger.explain_segment(security, date, known_at=known_at)
    return segment_membership.events if events else Report(segment_membership)


@query("diff", Heading.AUDIT, Explanations.diff)
def diff(
    ledger: Explanations,
    known_at: Annotated[str, typer.Option(metavar="POSITION|TIME", help="One point of knowledge.")],
    code: AnyCode = None,
    against: Annotated[str | None, typer.Option(metavar="POSITION|TIME", help="Default: now.")] = None,
    commands: Annotated[bool, typer.Option("--commands", help="Only the commands that caused it.")] = False,
) -> object:
    difference = ledger.diff(code, known_at=known_at, against=against)
    return difference.commands if commands else Report(difference, difference.changes)


@query("restatements", Heading.AUDIT, Explanations.restatements)
def restatements(
    ledger: Explanations, code: AnyCode = None, start: Start = None, end: End = None, known_at: KnownAt = None
) -> object:
    return ledger.restatements(code, start, end, known_at=known_at)
