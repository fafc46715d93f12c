"""What every query shares: its options, and the showing of its answer."""

from collections.abc import Callable
from typing import Any

import typer

from indexledger.cli.app import Heading, command, opened
from indexledger.cli.options import AnyFormat, Db, Output
from indexledger.cli.output import show
from indexledger.cli.signatures import Run, parameters, signed


def query(name: str, panel: Heading, about: object = None) -> Callable[[Run], Run]:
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
