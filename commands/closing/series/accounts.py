"""What has been paid and traded in each series, held against the facts now known."""

from collections.abc import Container, Iterator
from datetime import date, timedelta
from hashlib import sha256

from commands.closing.deciding import keep_open
from commands.closing.series.paying import Payments
from commands.unit_of_work import UnitOfWork
from domain.contracts.facts import ContractFacts
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.payments import STANDING_ORIGIN, TradedTermsNoted
from domain.derivative_series.terms import SeriesTerms
from domain.editions import Old
from domain.oversight.open_items import OpenItem
from domain.values import SeriesId, figure

MOST_NAMED = 4
LONGEST_WAIT = timedelta(days=21)
"""From a share's resumption to the delivery that waited for it, with room for holidays."""


class Accounts:
    def __init__(self, work: UnitOfWork, market: ContractFacts, closed_before: date) -> None:
        self._work, self._book, self._market, self._closed_before = work, work.book, market, closed_before
        self._traded_in: dict[SeriesId, dict[date, SeriesTerms]] = {}

    def before_adjusting(self, series: DerivativeSeries) -> None:
        """Keeps the terms that the trades of earlier commands were made in."""
        if series.trades and series.id not in self._traded_in:
            days = _traded_on(series, self._work.changes.trades)
            self._traded_in[series.id] = {d: series.terms_on(d) for d in days if d <= self._closed_before}

    def settle(self, reviewed: Container[SeriesId], changed: date) -> None:
        """`changed` is the first day that the command has closed or changed a fact of."""
        if self._book.keeps(Old.MONEY_RESTATED_SILENTLY):
            return
        items, looked_at = list[OpenItem](), set[str]()
        for series in self._book.derivatives.ever_held():
            is_live = changed <= max(series.expiry, series.listing.terms.expiry)
            is_restated = is_live and changed <= self._closed_before
            if series.id in reviewed or is_restated or self._may_wait(series, changed):
                looked_at.add(origin := f"{STANDING_ORIGIN} {series.id}")
                found = Payments(self._work, self._market, series, self._closed_before)
                said = [(each.day, each.phrase()) for each in found.hold_against_the_facts()]
                if said := [*said, *self._withdrawn_terms(series)]:
                    items.append(_item(series, said, origin))
            elif is_live and self._work.close_through and series.listing.type == "future":
                Payments(self._work, self._market, series, self._closed_before).add_new_days()
        keep_open(self._work, items, lambda item: item.origin in looked_at)

    def _may_wait(self, series: DerivativeSeries, changed: date) -> bool:
        """Whether a delivery in it may be postponed to `changed` or later."""
        share = series.terms_on(date.max).underlying
        if isinstance(share, str) or changed == date.max:
            return False
        return any(
            since <= series.expiry and until > max(series.listing.listed_on, changed - LONGEST_WAIT)
            for since, until in self._book.constituents[share].suspensions
        )

    def _withdrawn_terms(self, series: DerivativeSeries) -> Iterator[tuple[date, str]]:
        traded = _traded_on(series)
        for day, then in sorted((self._traded_in.get(series.id, {}) | series.traded_terms).items()):
            now = series.terms_on(day)
            stands = day in traded and not self._work.redecide(series.name, day)
            noted = then if stands and then.substance() != now.substance() else None
            if noted != series.traded_terms.get(day):
                self._work.record(TradedTermsNoted(series.id, day, noted))
            if noted:
                yield day, f"the trades of {day} would have been in {_named(now)}, and not in {_named(then)}"


def _traded_on(series: DerivativeSeries, but: Container[str] = ()) -> set[date]:
    return {each.trade_date for each in series.trades.values() if each.kind == "trade" and each.id not in but}


def _named(terms: SeriesTerms) -> str:
    factor = f" with a contracts factor of {figure(terms.contracts_factor)}" * (terms.contracts_factor != 1)
    return f"{terms.designation} of size {figure(terms.contract_size)}{factor}"


def _item(series: DerivativeSeries, said: list[tuple[date, str]], origin: str) -> OpenItem:
    first, phrases = min(day for day, _ in said), [phrase for _, phrase in said]
    figures = sha256("|".join(phrases).encode()).hexdigest()[:10]
    if more := len(phrases[MOST_NAMED:]):
        phrases[MOST_NAMED:] = [f"and {more:,} more would differ"]
    message = (
        f"On the facts now known, {'; '.join(phrases)}. What has been paid stands until "
        f"`redecide --from {first}`, whose --dry-run shows every amount."
    )
    return OpenItem(date=first, subject=series.name, message=message, origin=origin, figures=figures)
