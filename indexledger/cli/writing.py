"""What every write shares: its options, and the showing of its receipt."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from commands.receipt import CloseStopped, Receipt, WriteOptions
from indexledger.api.declaring import Heading
from indexledger.cli.app import command, opened
from indexledger.cli.options import Db, DryRun
from indexledger.cli.output import TextFormat
from indexledger.cli.receipts import show_receipt
from indexledger.cli.signatures import Run, parameters, signed
from indexledger.cli.streams import say


def write(name: str, panel: Heading) -> Callable[[Run], Run]:
    """For `(ledger, options, ...)` that returns a `Receipt`. `ledger` is annotated as for a query."""

    def register(own: Run) -> Run:
        def run(
            context: typer.Context,
            actor: Annotated[str | None, typer.Option(help="Who acts. Default: the login name.")] = None,
            reason: Annotated[str | None, typer.Option(help="Why, for the audit trail.")] = None,
            dry_run: DryRun = False,
            idempotency_key: Annotated[
                str | None, typer.Option(help="A repeat under this key records nothing.")
            ] = None,
            format: Annotated[TextFormat, typer.Option(help="How to print the result.")] = "table",
            db: Db = None,
            **values: Any,
        ) -> None:
            options = WriteOptions(
                actor=actor, reason=reason, dry_run=dry_run, idempotency_key=idempotency_key
            )
            options["correct"] = values.get("correct", False)
            try:
                with opened(own.__annotations__["ledger"], context, db) as ledger:
                    receipt: Receipt = own(ledger, options, **values)
            except CloseStopped as stopped:
                if stopped.receipt.events:
                    show_receipt(stopped.receipt, format)
                raise
            except KeyboardInterrupt:
                say("Interrupted. Nothing is half recorded: `indexledger status` shows where things stand.")
                raise
            show_receipt(receipt, format)

        signed(run, [*parameters(own, "ledger", "options"), *parameters(run)])
        command(name, panel, own.__doc__)(run)
        return own

    return register
