"""The command `help`: the commands of a topic, or the options of one command."""

import inspect
from difflib import get_close_matches
from shutil import get_terminal_size
from textwrap import fill
from typing import Annotated

import typer

from indexledger.api.declaring import Heading
from indexledger.cli.app import app, command
from indexledger.cli.front_page import TOPICS, front_page

_ALL, _WIDEST = "all", 110


@command("help", Heading.START)
def help_(
    context: typer.Context,
    topic: Annotated[
        str | None,
        typer.Argument(help="A topic, a command, or all.", autocompletion=lambda: [*TOPICS, _ALL]),
    ] = None,
) -> None:
    """List the commands of a topic, or show the options of a command."""
    asked, names = (topic or "").lower(), [each.name or "" for each in app.registered_commands]
    if not asked:
        print(front_page())
    elif asked == _ALL or asked in TOPICS:
        print("\n\n".join(_listed(TOPICS[each]) for each in TOPICS if asked in (each, _ALL)))
        print("\n`indexledger COMMAND --help` gives a command's options.")
    elif asked in names:
        context.find_root().command.main([asked, "--help"], "indexledger")
    else:
        close = get_close_matches(asked, [*TOPICS, *names], 1)
        hint = f"Did you mean {close[0]}?" if close else f"The topics are {', '.join(TOPICS)}."
        raise typer.BadParameter(f'"{topic}" is neither a topic nor a command. {hint}')


def _listed(heading: Heading) -> str:
    about = {
        each.name or "": " ".join(inspect.cleandoc(each.help or "").partition("\n\n")[0].split())
        for each in app.registered_commands
        if each.rich_help_panel == heading
    }
    room, width = min(get_terminal_size().columns - 1, _WIDEST), max(map(len, about))
    lines = (
        fill(text, room, initial_indent=f"  {name:{width}}  ", subsequent_indent=" " * (width + 4))
        for name, text in about.items()
    )
    return "\n".join((f"{heading}:", *lines))
