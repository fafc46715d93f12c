"""Derivative series, contracts and settlements."""

from datetime import date
from typing import Annotated

import typer

from indexledger.api.derivatives import Derivatives
from indexledger.cli.app import Heading
from indexledger.cli.options import (
    End,
    KnownAt,
    On,
    OnlyEvents,
    Start,
    date_option,
)
from indexledger.cli.output import Report
from indexledger.cli.querying import query

Designation = Annotated[str, typer.Argument(help="A designation, as first listed or as adjusted.")]
OnUnderlying = Annotated[str | None, typer.Option(help="Only those on this ticker, ISIN or index.")]
InSeries = Annotated[str | None, typer.Option(help="Only in this series.")]
OfAccount = Annotated[str | None, typer.Option(help="Only for this account.")]


@query("series", Heading.DERIVATIVES, Derivatives.series)
def series(
    ledger: Derivatives, date: On = None, underlying: OnUnderlying = None, known_at: KnownAt = None
) -> object:
    return ledger.series(date, underlying, known_at=known_at)


@query("series-history", Heading.DERIVATIVES, Derivatives.series_history)
def series_history(
    ledger: Derivatives,
    series: Designation,
    date: Annotated[date | None, date_option("--date", "A day on which it had that designation.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.series_history(series, date, known_at=known_at)


@query("explain-series", Heading.DERIVATIVES, Derivatives.explain_series)
def explain_series(
    ledger: Derivatives,
    series: Designation,
    date: On = None,
    events: OnlyEvents = False,
    known_at: KnownAt = None,
) -> object:
    explanation = ledger.explain_series(series, date, known_at=known_at)
    return explanation.events if events else Report(explanation, explanation.steps)


@query("notice", Heading.DERIVATIVES, Derivatives.notice)
def notice(
    ledger: Derivatives,
    underlying: Annotated[str, typer.Argument(help="A ticker, an ISIN or an index code.")],
    ex_date: Annotated[date | None, date_option("--ex-date", "Default: the next, or else the last.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.notice(underlying, ex_date, known_at=known_at)


@query("holdings", Heading.DERIVATIVES, Derivatives.holdings)
def holdings(
    ledger: Derivatives,
    date: On = None,
    series: InSeries = None,
    account: OfAccount = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.holdings(date, series, account, known_at=known_at)


@query("trades", Heading.DERIVATIVES, Derivatives.trades)
def trades(
    ledger: Derivatives, series: InSeries = None, account: OfAccount = None, known_at: KnownAt = None
) -> object:
    return ledger.trades(series, account, known_at=known_at)


@query("settlements", Heading.DERIVATIVES, Derivatives.settlements)
def settlements(
    ledger: Derivatives,
    start: Start = None,
    end: End = None,
    series: InSeries = None,
    account: OfAccount = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.settlements(start, end, series, account, known_at=known_at)


@query("expiry-fixings", Heading.DERIVATIVES, Derivatives.expiry_fixings)
def expiry_fixings(
    ledger: Derivatives, start: Start = None, end: End = None, known_at: KnownAt = None
) -> object:
    return ledger.expiry_fixings(start, end, known_at=known_at)


@query("rulings", Heading.RULINGS, Derivatives.rulings)
def rulings(ledger: Derivatives, known_at: KnownAt = None) -> object:
    return ledger.rulings(known_at=known_at)
