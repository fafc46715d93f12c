"""The facts and figures of securities."""

from datetime import date
from typing import Annotated

from indexledger.api.securities import Securities
from indexledger.cli.app import Heading
from indexledger.cli.options import (
    End,
    KnownAt,
    Security,
    Start,
    date_option,
)
from indexledger.cli.querying import query

Optionally = Annotated[date | None, date_option("--date", "Only as on this day.")]


@query("securities", Heading.FIGURES, Securities.securities)
def securities(ledger: Securities, date: Optionally = None, known_at: KnownAt = None) -> object:
    return ledger.securities(date, known_at=known_at)


@query("shares", Heading.FIGURES, Securities.shares)
def shares(
    ledger: Securities, security: Security, date: Optionally = None, known_at: KnownAt = None
) -> object:
    return ledger.shares(security, date, known_at=known_at)


@query("factors", Heading.FIGURES, Securities.factors)
def factors(ledger: Securities, security: Security, known_at: KnownAt = None) -> object:
    return ledger.factors(security, known_at=known_at)


@query("prices", Heading.FIGURES, Securities.prices)
def prices(
    ledger: Securities, security: Security, start: Start = None, end: End = None, known_at: KnownAt = None
) -> object:
    return ledger.prices(security, start, end, known_at=known_at)
