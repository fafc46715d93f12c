"""What a user orders for an index: its definition, its compositions and the overrides of a review."""

from datetime import date
from decimal import Decimal
from typing import Literal

from domain.rulebook.model import Rulebook
from domain.values import Amounts, Record, SecurityId


class Definition(Record, frozen=True, kw_only=True):
    name: str
    isin: str | None = None
    base_date: date
    base_value: Decimal
    parent: str | None = None
    exclude: str | None = None
    rulebook_name: str
    rulebook: Rulebook


class Composition(Record, frozen=True, kw_only=True):
    """The whole membership from a date, in uncapped shares."""

    effective_on: date
    shares: Amounts
    factors: Amounts | None = None
    by_weight: bool = False
    """`shares` then holds weights, which the members have at that day's start prices."""
    free_floats: Amounts | None = None
    """The factors that were given, which are in `shares` already."""


class Override(Record, frozen=True, kw_only=True):
    """A name put in or kept out at one review, against the rule (IM 2.4.2(v))."""

    cut_off: date
    security: SecurityId
    verdict: Literal["in", "out", "rule"]
    reason: str
