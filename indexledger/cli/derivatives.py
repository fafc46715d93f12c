"""Derivative series, contracts and settlements."""

from typing import Annotated

import typer

from commands.derivatives.series import ListSeries
from indexledger.cli.app import KnownAt, On, query
from indexledger.cli.models import model_command
from indexledger.ledger import Ledger

PANEL = "Derivatives"

OnUnderlying = Annotated[str | None, typer.Option(help="Only those on this ticker, ISIN or index.")]

model_command(ListSeries, PANEL, ["designation"])


@query("series", PANEL, Ledger.series)
def series(
    ledger: Ledger, date: On = None, underlying: OnUnderlying = None, known_at: KnownAt = None
) -> object:
    return ledger.series(date, underlying, known_at=known_at)
