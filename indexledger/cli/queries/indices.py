"""The figures of indices."""

from typing import Annotated

import typer

from indexledger.api.indices import Indices
from indexledger.cli.app import Heading
from indexledger.cli.options import (
    AnyVariant,
    Code,
    End,
    KnownAt,
    On,
    Start,
)
from indexledger.cli.querying import query


@query("indices", Heading.FIGURES, Indices.indices)
def indices(ledger: Indices, date: On = None, known_at: KnownAt = None) -> object:
    return ledger.indices(date, known_at=known_at)


@query("levels", Heading.FIGURES, Indices.levels)
def levels(
    ledger: Indices,
    code: Code,
    variant: AnyVariant = None,
    start: Start = None,
    end: End = None,
    currency: Annotated[str | None, typer.Option(help="Convert at each day's rate.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.levels(code, variant, start, end, currency=currency, known_at=known_at)


@query("composition", Heading.FIGURES, Indices.composition)
def composition(ledger: Indices, code: Code, date: On = None, known_at: KnownAt = None) -> object:
    return ledger.composition(code, date, known_at=known_at)


@query("divisors", Heading.FIGURES, Indices.divisors)
def divisors(
    ledger: Indices, code: Code, start: Start = None, end: End = None, known_at: KnownAt = None
) -> object:
    return ledger.divisors(code, start, end, known_at=known_at)
