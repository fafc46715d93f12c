"""The application, and how a function becomes one of its commands."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, TypeVar

import typer
from typer.models import CommandInfo

from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading
from indexledger.cli.front_page import Root
from indexledger.cli.options import Db, typed
from indexledger.cli.progress import ProgressBar
from indexledger.cli.signatures import Run, parameters, signed, with_groups

Part = TypeVar("Part", bound=LedgerBase)

app = typer.Typer()
"""It only gathers the commands, as their modules are imported. What runs is an `application`."""


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("indexledger"))
        raise typer.Exit


def _root(
    context: typer.Context,
    db: Db = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    context.obj = db


def application(commands: list[CommandInfo], completion: bool, root: type[Root] = Root) -> typer.Typer:
    made = typer.Typer(
        cls=root,
        callback=_root,
        no_args_is_help=True,
        add_completion=completion,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    made.registered_commands = commands
    return made


def command(name: str, panel: Heading, about: str | None = None) -> Callable[[Run], Run]:
    def register(own: Run) -> Run:
        help, run = inspect.cleandoc(about or own.__doc__ or ""), with_groups(own)
        app.command(name, help=help, rich_help_panel=panel.value)(signed(run, map(typed, parameters(run))))
        return own

    return register


@contextmanager
def opened(part: type[Part], context: typer.Context, db: str | None) -> Iterator[Part]:
    """`part` is `Ledger`, or the one of its parts that the command needs."""
    with ProgressBar() as progress, part(db or context.obj, progress=progress) as ledger:
        yield ledger
