"""What every query shares: its options, and the showing of its answer."""

from collections.abc import Callable
from inspect import Parameter
from typing import Annotated, Any

import typer

from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading, queries_of
from indexledger.cli.app import app, command, opened
from indexledger.cli.options import AnyFormat, Db, Output
from indexledger.cli.output import Report, show
from indexledger.cli.signatures import Run, parameters, signed


def query_command(name: str, panel: Heading, about: object = None) -> Callable[[Run], Run]:
    """For `(ledger, ...)` that returns an `Answer` or one row. `about` lends its docstring as the help.

    The annotation of `ledger` says which part of `Ledger` is opened.
    """

    def register(own: Run) -> Run:
        def run(
            context: typer.Context,
            format: AnyFormat = None,
            output: Output = None,
            db: Db = None,
            **values: Any,
        ) -> None:
            with opened(own.__annotations__["ledger"], context, db) as ledger:
                answer = own(ledger, **values)
            show(answer, format, output)

        signed(run, [*parameters(own, "ledger"), *parameters(run)])
        command(name, panel, (about or own).__doc__)(run)
        return own

    return register


def add_declared(ledger: type[LedgerBase]) -> None:
    """A command for each query that `Ledger`, or this part of it, declares."""
    taken = {each.name for each in app.registered_commands}
    for method, declared in queries_of(ledger).items():
        if declared.heading and (name := method.__name__.replace("_", "-")) not in taken:
            about = (method.__doc__ or "").partition("\n\n")[0]
            query_command(name, declared.heading)(_caller(ledger, method, declared.only, about))


def _caller(part: type[LedgerBase], method: Run, only: str | None, about: str) -> Run:
    def call(ledger: LedgerBase, **values: Any) -> object:
        alone = only and values.pop(only)
        found = method(ledger, **values)
        if only is None:
            return found
        tables = Report(found).tables()
        wanted = tables.pop(only)
        return wanted if alone else Report(found, next(iter(tables.values()), None))

    own = [
        Parameter("ledger", Parameter.KEYWORD_ONLY, annotation=part),
        *parameters(method, "self"),
    ]
    if only:
        flag = typer.Option(f"--{only}", help=f"Only the table of {only}, in any format.")
        own.append(Parameter(only, Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, flag]))
    call.__doc__ = about
    return signed(call, own)
