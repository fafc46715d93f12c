"""Securities, indices, prices, rates and the calendar, one command at a time."""

from dataclasses import dataclass
from typing import Annotated

import typer

from commands.indices import ChangeMethodology, DefineFamily, DefineIndex
from commands.market import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.prices import RecordPrice
from commands.securities import CancelChange, ListSecurity
from domain.rulebooks import built_in_rulebooks, built_in_text, read_rulebook
from indexledger.cli.app import AnyFormat, Output, app
from indexledger.cli.models import model_command
from indexledger.cli.output import show
from indexledger.cli.streams import overwriting, standard_output
from projections.view import Answer

PANEL = "Setting up, without files"

model_command(ListSecurity, PANEL, ["ticker"])
model_command(CancelChange, PANEL, ["security"])
model_command(DefineIndex, PANEL, ["code"])
model_command(DefineFamily, PANEL, correctable=True)
model_command(ChangeMethodology, PANEL, ["index"], correctable=True)
model_command(RecordPrice, PANEL, ["security"], correctable=True)
model_command(RecordRate, PANEL, ["currency"])
model_command(RecordClosure, PANEL, ["date"])
model_command(CancelClosure, PANEL, ["date"])
model_command(SetExpiryWeekday, PANEL, ["weekday"])


@dataclass(frozen=True)
class BuiltIn:
    name: str
    title: str


@app.command(rich_help_panel=PANEL)
def rulebooks(
    name: Annotated[str | None, typer.Argument(help="Print this one's TOML.")] = None,
    format: AnyFormat = None,
    output: Output = None,
) -> None:
    """List the built-in rulebooks, or print one to start your own from."""
    if not name:
        rows = [BuiltIn(each, read_rulebook(each).title) for each in built_in_rulebooks()]
        show(Answer(BuiltIn, rows, 0, ()), format, output)
    elif format:
        raise typer.BadParameter("a rulebook is always TOML.", param_hint="--format")
    elif output and str(output) != "-":
        with overwriting(output):
            output.write_text(built_in_text(name), "utf-8")
    else:
        with standard_output() as out:
            out.write(built_in_text(name))
