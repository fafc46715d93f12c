"""The built-in rulebooks."""

from dataclasses import dataclass
from typing import Annotated

import typer

from domain.rulebook.reading import built_in_rulebooks, built_in_text, read_rulebook
from indexledger.api.declaring import Heading
from indexledger.cli.app import command
from indexledger.cli.options import AnyFormat, Output
from indexledger.cli.output import show
from indexledger.cli.streams import overwriting, standard_output
from projections.view import Answer


@dataclass(frozen=True)
class BuiltIn:
    name: str
    title: str


@command("rulebooks", Heading.SETTING_UP)
def rulebooks(
    name: Annotated[str | None, typer.Argument(help="Print this one's TOML.")] = None,
    format: AnyFormat = None,
    output: Output = None,
    db: Annotated[str | None, typer.Option(help="Not used: these are the same for every ledger.")] = None,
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
