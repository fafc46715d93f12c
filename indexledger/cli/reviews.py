"""Reviews, cappings, discretionary adjustments and liquidity segments."""

from datetime import date
from typing import Annotated, Literal

import typer

from commands.adjustments import AdjustIndex, CancelAdjustment, adjustment_columns
from commands.closing import Redecide
from commands.compositions import CancelRebalance, Rebalance
from commands.reviews import CancelCap, Cap, OverrideReview
from commands.segments import AssignSegment
from domain.adjustments import ADJUSTMENT_TYPES
from indexledger.cli.app import Code, End, KnownAt, On, Security, Start, date_option, query
from indexledger.cli.models import model_command
from indexledger.ledger import Ledger

PANEL = "Reviews, cappings and segments"
DISCRETION = "Discretionary adjustments of an index"


@query("review", PANEL, Ledger.review)
def review(
    ledger: Ledger,
    code: Code,
    cut_off: Annotated[date | None, date_option("--cut-off", "Default: the last closed day.")] = None,
    everyone: Annotated[bool, typer.Option("--all", help="Also those left out.")] = False,
    known_at: KnownAt = None,
) -> object:
    return ledger.review(code, cut_off, everyone=everyone, known_at=known_at)


@query("calendar", PANEL, Ledger.calendar)
def calendar(ledger: Ledger, start: Start = None, end: End = None, known_at: KnownAt = None) -> object:
    return ledger.calendar(start, end, known_at=known_at)


@query("free-float", PANEL, Ledger.free_float)
def free_float(
    ledger: Ledger,
    security: Security,
    date: Annotated[date | None, date_option("--date", "Default: the latest that is known.")] = None,
    definition: Annotated[
        Literal["index-methodology", "custom-indices"], typer.Option(help="Whose rule.")
    ] = "index-methodology",
    known_at: KnownAt = None,
) -> object:
    return ledger.free_float(security, date, definition, known_at=known_at)


@query("segments", PANEL, Ledger.segments)
def segments(ledger: Ledger, date: On = None, known_at: KnownAt = None) -> object:
    return ledger.segments(date, known_at=known_at)


@query("ranking", PANEL, Ledger.ranking)
def ranking(
    ledger: Ledger,
    by: Annotated[Literal["turnover", "trades"], typer.Option(help="What to rank by.")] = "turnover",
    date: On = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.ranking(by, date, known_at=known_at)


model_command(Rebalance, PANEL, ["index", "shares"], correctable=True)
model_command(CancelRebalance, PANEL, ["index"])
model_command(Cap, PANEL, ["index"])
model_command(CancelCap, PANEL, ["index"])
model_command(OverrideReview, PANEL, ["index", "security", "verdict"])
model_command(Redecide, PANEL)
model_command(AssignSegment, PANEL, ["security", "segment"])


@query("adjustments", DISCRETION, Ledger.adjustments)
def adjustments(
    ledger: Ledger,
    code: Annotated[str | None, typer.Argument(help="Only this index.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.adjustments(code, known_at=known_at)


for _name, _kind in ADJUSTMENT_TYPES.items():
    _columns = adjustment_columns(_kind)
    _arguments = [column for column in ("index", "security") if column in _columns]
    model_command(
        AdjustIndex,
        DISCRETION,
        _arguments,
        name=_kind.command,
        about=_kind.__doc__,
        columns=_columns,
        fixed={"type": _name},
    )
model_command(CancelAdjustment, DISCRETION, ["index", "id"])
