"""Derivative series, contracts and settlements."""

from datetime import date
from typing import Annotated

import typer

from commands.derivatives.catalogue import COMMANDS
from commands.derivatives.ruling_command import RulingCommand
from commands.derivatives.rulings import CancelRuling
from indexledger.cli.app import End, KnownAt, On, Start, date_option, query
from indexledger.cli.models import model_command
from indexledger.cli.output import Report
from indexledger.ledger import Ledger

PANEL = "Derivatives"
RULINGS = "Rulings on derivatives"

Designation = Annotated[str, typer.Argument(help="A designation, as first listed or as adjusted.")]
OnUnderlying = Annotated[str | None, typer.Option(help="Only those on this ticker, ISIN or index.")]
InSeries = Annotated[str | None, typer.Option(help="Only in this series.")]
OfAccount = Annotated[str | None, typer.Option(help="Only for this account.")]


@query("series", PANEL, Ledger.series)
def series(
    ledger: Ledger, date: On = None, underlying: OnUnderlying = None, known_at: KnownAt = None
) -> object:
    return ledger.series(date, underlying, known_at=known_at)


@query("series-history", PANEL, Ledger.series_history)
def series_history(
    ledger: Ledger,
    series: Designation,
    date: Annotated[date | None, date_option("--date", "A day on which it had that designation.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.series_history(series, date, known_at=known_at)


@query("explain-series", PANEL, Ledger.explain_series)
def explain_series(
    ledger: Ledger,
    series: Designation,
    date: On = None,
    events: Annotated[
        bool, typer.Option("--events", help="Only the events behind it, in any format.")
    ] = False,
    known_at: KnownAt = None,
) -> object:
    explanation = ledger.explain_series(series, date, known_at=known_at)
    return explanation.events if events else Report(explanation, explanation.steps)


@query("notice", PANEL, Ledger.notice)
def notice(
    ledger: Ledger,
    underlying: Annotated[str, typer.Argument(help="A ticker, an ISIN or an index code.")],
    ex_date: Annotated[date | None, date_option("--ex-date", "Default: the next, or else the last.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.notice(underlying, ex_date, known_at=known_at)


@query("holdings", PANEL, Ledger.holdings)
def holdings(
    ledger: Ledger,
    date: On = None,
    series: InSeries = None,
    account: OfAccount = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.holdings(date, series, account, known_at=known_at)


@query("trades", PANEL, Ledger.trades)
def trades(
    ledger: Ledger, series: InSeries = None, account: OfAccount = None, known_at: KnownAt = None
) -> object:
    return ledger.trades(series, account, known_at=known_at)


@query("settlements", PANEL, Ledger.settlements)
def settlements(
    ledger: Ledger,
    start: Start = None,
    end: End = None,
    series: InSeries = None,
    account: OfAccount = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.settlements(start, end, series, account, known_at=known_at)


@query("expiry-fixings", PANEL, Ledger.expiry_fixings)
def expiry_fixings(ledger: Ledger, start: Start = None, end: End = None, known_at: KnownAt = None) -> object:
    return ledger.expiry_fixings(start, end, known_at=known_at)


@query("rulings", RULINGS, Ledger.rulings)
def rulings(ledger: Ledger, known_at: KnownAt = None) -> object:
    return ledger.rulings(known_at=known_at)


for model, argument in COMMANDS.items():
    is_ruling = issubclass(model, RulingCommand)
    model_command(
        model, RULINGS if is_ruling or model is CancelRuling else PANEL, [argument], correctable=is_ruling
    )
