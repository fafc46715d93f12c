"""What a ledger has been told, as plain records. Securities go by number. Nothing here is the product's."""

from dataclasses import dataclass, field, fields, replace
from datetime import date, timedelta
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

HOLIDAYS = {date(2019, 12, 24), date(2019, 12, 25), date(2019, 12, 26), date(2019, 12, 31), date(2020, 1, 1)}
EXITS = ("delisting", "merger")


def is_open(day):
    return day.weekday() < 5 and day not in HOLIDAYS


@cache
def shift(day, by):
    """The trading day after (1) or before (-1)."""
    day += timedelta(by)
    return day if is_open(day) else shift(day, by)


def trading_days(first, last):
    return [day for n in range((last - first).days + 1) if is_open(day := first + timedelta(n))]


class Listing(NamedTuple):
    ticker: str
    isin: str
    listed_on: date
    kind: str
    gics: str | None
    shares: Fraction
    treasury_shares: Fraction
    vps_shares: Fraction | None


class Quote(NamedTuple):
    last: Fraction | None = None
    bid: Fraction | None = None
    ask: Fraction | None = None
    vwap: Fraction | None = None


class Action(NamedTuple):
    security: int
    ex_date: date
    type: str
    amount: Fraction | None = None
    currency: str | None = None
    new_shares: int | None = None
    old_shares: int | None = None
    price: Fraction | None = None
    shares: int | None = None
    other: int | None = None
    method: str | None = None
    announced_on: date | None = None
    new_ticker: str | None = None
    new_isin: str | None = None

    @property
    def ratio(self):
        return Fraction(self.new_shares, self.old_shares)


class Index(NamedTuple):
    rulebook: str
    base_date: date
    base_value: Fraction
    gics: str | None = None


@dataclass(frozen=True)
class Facts:
    listings: dict = field(default_factory=dict)
    changes: dict = field(default_factory=dict)
    """(security, day): the columns of a listing that change."""
    quotes: dict = field(default_factory=dict)
    """(security, day): Quote."""
    rates: dict = field(default_factory=dict)
    """(currency, day): NOK for one unit."""
    actions: dict = field(default_factory=dict)
    indices: dict = field(default_factory=dict)
    compositions: dict = field(default_factory=dict)
    """(code, day): {security: (uncapped shares, capping factor or None)}."""

    def __or__(self, news):
        return Facts(*(getattr(self, kind.name) | getattr(news, kind.name) for kind in fields(self)))

    def without(self, kind, key):
        return replace(self, **{kind: {k: v for k, v in getattr(self, kind).items() if k != key}})

    @cached_property
    def first_day(self):
        return min(day for _, day in self.quotes)

    def actions_on(self, day):
        return [action for _, action in sorted(self.actions.items()) if action.ex_date == day]

    def names(self, security, day):
        ticker, isin = self.listings[security][:2]
        renames = (
            a for _, a in sorted(self.actions.items()) if a.type == "rename" and a.security == security
        )
        for rename in sorted(renames, key=lambda a: a.ex_date):
            if rename.ex_date <= day:
                ticker, isin = rename.new_ticker or ticker, rename.new_isin or isin
        return ticker, isin

    def left_on(self, security):
        exits = (a.ex_date for a in self.actions.values() if a.security == security and a.type in EXITS)
        return min(exits, default=date.max)

    def is_listed(self, security, day):
        return self.listings[security].listed_on <= day < self.left_on(security)
