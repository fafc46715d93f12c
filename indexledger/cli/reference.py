"""Securities, indices, prices, rates and the calendar, one command at a time."""

from typing import Annotated

import typer

from commands.indices import ChangeMethodology, DefineFamily, DefineIndex
from commands.market import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.prices import RecordPrice
from commands.securities import CancelChange, ListSecurity
from domain.rulebooks import built_in_rulebooks, built_in_text, read_rulebook
from indexledger.cli.app import app
from indexledger.cli.models import model_command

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


@app.command(rich_help_panel=PANEL)
def rulebooks(name: Annotated[str | None, typer.Argument(help="Print this one's TOML.")] = None) -> None:
    """List the built-in rulebooks, or print one to start your own from."""
    if name:
        print(built_in_text(name), end="")
    else:
        for each in built_in_rulebooks():
            print(f"{each:16}{read_rulebook(each).title}")
