"""A list of shareholders, from which free float is measured."""

from decimal import Decimal
from typing import Literal

from domain.values import Record

HolderType = Literal[
    "government",
    "municipality",
    "company",
    "private",
    "insider",
    "employees",
    "treasury",
    "fund",
    "pension_fund",
    "insurance",
    "nominee",
]


class Shareholder(Record, frozen=True, kw_only=True):
    holder: str
    holding: Decimal
    """A fraction of the outstanding shares."""
    holder_type: HolderType
    on_board: bool = False
    same_industry: bool = False
    cross_holding: bool = False
    locked: bool = False
    """A portfolio investment that is unlikely to be offered in the market."""
    concert: str | None = None


Shareholders = tuple[Shareholder, ...]
