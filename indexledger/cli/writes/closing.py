"""The close."""

from datetime import date
from typing import Annotated

import typer

from commands.receipt import Receipt, WriteOptions
from indexledger.api.closing import Closing
from indexledger.api.declaring import Heading
from indexledger.cli.options import date_option
from indexledger.cli.writing import write


@write("close", Heading.DAILY)
def close(
    ledger: Closing,
    options: WriteOptions,
    through: Annotated[
        date | None, date_option("--through", "Default: the last day that has prices.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Stop before a day with a serious finding that is not accepted.")
    ] = False,
) -> Receipt:
    """Close each trading day not yet closed: take the decisions due, and publish the levels."""
    return ledger.close(through, strict=strict, **options)


@write("accept-findings", Heading.DAILY)
def accept_findings(
    ledger: Closing,
    options: WriteOptions,
    ids: Annotated[list[str] | None, typer.Argument(help="As `check` lists them.", metavar="[ID]...")] = None,
    day: Annotated[date | None, date_option("--date", "Without ids, all the findings of this day.")] = None,
) -> Receipt:
    """Accept findings as true, with a reason. An acceptance lapses if the figures in it change."""
    return ledger.accept_findings(*ids or (), date=day, **options)
