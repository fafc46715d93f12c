"""Figures of indices and securities."""

from datetime import date
from typing import Annotated

import typer

from domain.calculation.state import Variant
from indexledger.cli.app import Code, End, KnownAt, On, Security, Start, date_option, query
from indexledger.ledger import Ledger

PANEL = "Figures"


@query("indices", PANEL, Ledger.indices)
def indices(ledger: Ledger, date: On = None, known_at: KnownAt = None) -> object:
    return ledger.indices(date, known_at=known_at)


@query("levels", PANEL, Ledger.levels)
def levels(
    ledger: Ledger,
    code: Code,
    variant: Annotated[
        Variant | None, typer.Option(help="Default: gross, or the only one that it has.")
    ] = None,
    start: Start = None,
    end: End = None,
    currency: Annotated[str | None, typer.Option(help="Convert at each day's rate.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.levels(code, variant, start, end, currency=currency, known_at=known_at)


@query("composition", PANEL, Ledger.composition)
def composition(ledger: Ledger, code: Code, date: On = None, known_at: KnownAt = None) -> object:
    return ledger.composition(code, date, known_at=known_at)


@query("divisors", PANEL, Ledger.divisors)
def divisors(
    ledger: Ledger, code: Code, start: Start = None, end: End = None, known_at: KnownAt = None
) -> object:
    return ledger.divisors(code, start, end, known_at=known_at)


Optionally = Annotated[date | None, date_option("--date", "Only as on this day.")]


@query("securities", PANEL, Ledger.securities)
def securities(ledger: Ledger, date: Optionally = None, known_at: KnownAt = None) -> object:
    return ledger.securities(date, known_at=known_at)


@query("shares", PANEL, Ledger.shares)
def shares(ledger: Ledger, security: Security, date: Optionally = None, known_at: KnownAt = None) -> object:
    return ledger.shares(security, date, known_at=known_at)


@query("factors", PANEL, Ledger.factors)
def factors(ledger: Ledger, security: Security, known_at: KnownAt = None) -> object:
    return ledger.factors(security, known_at=known_at)


@query("prices", PANEL, Ledger.prices)
def prices(
    ledger: Ledger, security: Security, start: Start = None, end: End = None, known_at: KnownAt = None
) -> object:
    return ledger.prices(security, start, end, known_at=known_at)
