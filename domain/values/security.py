"""What is known about a security, apart from its prices and corporate actions."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.values.events import Record
from domain.values.numbers import ONE

NOK = "NOK"

Kind = Literal[
    "share",
    "equity_certificate",
    "interim_share",
    # IM 2.1 keeps the rest out of every index.
    "preferred_share",
    "restricted_share",
    "closed_end_fund",
    "exchange_traded_fund",
    "mutual_fund",
    "unit_investment_trust",
    "convertible_debenture",
    "right",
    "warrant",
    "derivative",
    "other",
]


class Facts(Record, frozen=True, kw_only=True):
    """What one row says. `None` is "not given": the default in a listing, and no change later."""

    name: str | None = None
    issuer: str | None = None
    kind: Kind | None = None
    gics: str | None = None
    free_float: Decimal | None = None
    eea: bool | None = None
    borrowable: bool | None = None
    currency: str | None = None
    shares: Decimal | None = None
    treasury_shares: Decimal | None = None
    vps_shares: Decimal | None = None
    primary_listing: bool | None = None
    tax_country: str | None = None


class Listing(Record, frozen=True, kw_only=True):
    ticker: str
    isin: str | None = None
    listed_on: date
    transferred: bool = False
    """IM 2.1: it came from another Oslo Børs market, and its turnover there counts."""
    facts: Facts


class Profile(NamedTuple):
    """The descriptive facts in force on a day. Share counts are figures, and live in the calculation."""

    name: str = ""
    issuer: str | None = None
    kind: Kind = "share"
    gics: str | None = None
    free_float: Decimal = ONE
    eea: bool | None = None
    borrowable: bool = True
    currency: str = NOK
    tax_country: str | None = None

    def changed_by(self, facts: Facts) -> "Profile":
        given = {field: value for field in self._fields if (value := getattr(facts, field)) is not None}
        return self._replace(**given)


class Name(NamedTuple):
    """A ticker and an ISIN, held from `since` up to but not including `until`."""

    since: date
    until: date
    ticker: str
    isin: str | None


_EEA = frozenset(
    {"AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GB", "GR", "HR", "HU", "IE"}
    | {"IS", "IT", "LI", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK"}
)
_JOINED = {
    **dict.fromkeys(("CY", "CZ", "EE", "HU", "LT", "LV", "MT", "PL", "SI", "SK"), date(2004, 5, 1)),
    **dict.fromkeys(("BG", "RO"), date(2007, 8, 1)),
    "HR": date(2014, 4, 12),
}
_LEFT = {"GB": date(2021, 1, 1)}


def in_eea(isin: str | None, day: date) -> bool:
    """IM 2.4.3(iii): by the ISIN's country on that day. With no ISIN, a security counts as EEA."""
    if isin is None:
        return True
    country = isin[:2]
    return country in _EEA and _JOINED.get(country, date.min) <= day < _LEFT.get(country, date.max)
