"""What reviews and segment revisions select, from which facts, and when."""

from datetime import date
from typing import Annotated, Literal

import typer

from indexledger.api.reviews import Reviews
from indexledger.cli.app import Heading
from indexledger.cli.options import (
    Code,
    End,
    KnownAt,
    On,
    Security,
    Start,
    date_option,
)
from indexledger.cli.querying import query


@query("review", Heading.REVIEWS, Reviews.review)
def review(
    ledger: Reviews,
    code: Code,
    cut_off: Annotated[date | None, date_option("--cut-off", "Default: the last closed day.")] = None,
    everyone: Annotated[bool, typer.Option("--all", help="Also those left out.")] = False,
    known_at: KnownAt = None,
) -> object:
    return ledger.review(code, cut_off, everyone=everyone, known_at=known_at)


@query("calendar", Heading.REVIEWS, Reviews.calendar)
def calendar(ledger: Reviews, start: Start = None, end: End = None, known_at: KnownAt = None) -> object:
    return ledger.calendar(start, end, known_at=known_at)


@query("free-float", Heading.REVIEWS, Reviews.free_float)
def free_float(
    ledger: Reviews,
    security: Security,
    date: Annotated[date | None, date_option("--date", "Default: the latest that is known.")] = None,
    definition: Annotated[
        Literal["index-methodology", "custom-indices"], typer.Option(help="Whose rule.")
    ] = "index-methodology",
    known_at: KnownAt = None,
) -> object:
    return ledger.free_float(security, date, definition, known_at=known_at)


@query("segments", Heading.REVIEWS, Reviews.segments)
def segments(ledger: Reviews, date: On = None, known_at: KnownAt = None) -> object:
    return ledger.segments(date, known_at=known_at)


@query("ranking", Heading.REVIEWS, Reviews.ranking)
def ranking(
    ledger: Reviews,
    by: Annotated[Literal["turnover", "trades"], typer.Option(help="What to rank by.")] = "turnover",
    date: On = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.ranking(by, date, known_at=known_at)
