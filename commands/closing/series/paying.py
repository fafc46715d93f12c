"""Records what each holding is paid. Money that has moved stands, whatever is corrected, until `redecide`."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from commands.unit_of_work import UnitOfWork
from domain.contracts.amounts import AmountsByDay, MarkedAt, amounts
from domain.contracts.facts import ContractFacts
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.payments import EXPIRY, MARK, Amount, AmountsSettled
from projections.series_prices import RecordedPrices
from projections.settlements import paid_in


class Discrepancy(NamedTuple):
    """An amount that stands or is held back, and what the facts now known would make it."""

    day: date
    paid: Amount | None
    due: Amount | None

    def phrase(self) -> str:
        amount = self.paid or self.due
        assert amount
        due, paid = (each.phrase() if each else "nothing" for each in (self.due, self.paid))
        return f"{amount.account} would get {due} for the {amount.kind} of {self.day}, and not {paid}"


def record_as_they_stand(work: UnitOfWork) -> None:
    """For a ledger whose edition has worked its amounts out anew for each query."""
    book = work.book
    market = ContractFacts(book, RecordedPrices(work.projector.connection, work.prices))
    for series in book.derivatives.held():
        for day, found in amounts(series, market, book.last_closed or date.min).items():
            work.record(AmountsSettled(series.id, day, found))


def withdraw_unclosed(work: UnitOfWork) -> None:
    """A day that is no longer closed has paid nothing. Its next close works the amounts out anew."""
    for series in work.book.derivatives.ever_held():
        for day in paid_in(work.projector.connection, series.id):
            if not work.book.is_closed(day):
                work.record(AmountsSettled(series.id, day, ()))
                work.warn(f"What was paid in {series.name} on {day} is withdrawn with that day's close.")


class Payments:
    """Those of one series. `closed_before` is the last day that was closed before this command."""

    def __init__(
        self, work: UnitOfWork, market: ContractFacts, series: DerivativeSeries, closed_before: date
    ) -> None:
        self._work, self._market, self._series, self._closed_before = work, market, series, closed_before
        self._last = work.book.last_closed or date.min
        own = {each.day: each.amounts for each in work.projector.amounts.get(series.id, ())}
        self._paid = paid_in(work.projector.connection, series.id) | own
        self._standing = {d: found for d, found in self._paid.items() if not work.redecide(series.name, d)}

    def add_new_days(self) -> None:
        """For a future that nothing has touched but a close."""
        self._record(self._due(self._marked_at()))

    def hold_against_the_facts(self) -> list[Discrepancy]:
        afresh, marked_at = self._due({}), self._marked_at()
        if not marked_at or not any(self._disturbed(afresh)):
            return self._record(afresh)
        # A mark runs from the price of the mark before it as that was paid, so that no move is paid twice.
        prices = {day: each.price for day, found in afresh.items() for each in found if each.entry == MARK}
        repriced = {day for day, (price, _) in marked_at.items() if price != prices.get(day)}
        kept = [each for each in self._record(self._due(marked_at)) if each.day not in repriced]
        return sorted([*kept, *self._discrepancies(afresh, repriced)], key=lambda each: each.day)

    def _due(self, marked_at: MarkedAt) -> AmountsByDay:
        return {} if self._series.withdrawn else amounts(self._series, self._market, self._last, marked_at)

    def _marked_at(self) -> MarkedAt:
        """A price is of no use if the terms that it was quoted in are withdrawn."""
        return {
            day: (mark.price, mark.note)
            for day, found in self._standing.items()
            if (mark := next((each for each in found if each.entry == MARK and each.price), None))
            and (terms := self._series.terms_on(day)).designation == mark.designation
            and terms.contract_size == mark.contract_size
        }

    def _record(self, due: AmountsByDay) -> list[Discrepancy]:
        """No money changes up to the last day that stands, so that both sides of a trade move together."""
        disturbed = list(self._disturbed(due))
        held_through = max((each.day for each in disturbed), default=date.min)
        # Contracts that have been paid for, and are now held again, must not be paid for a second time.
        revived = {each.paid.entry for each in disturbed if each.paid and not each.due} - {MARK}
        held: list[Discrepancy] = []
        for day in sorted({*self._paid, *due}):
            found = due.get(day, ())
            pays_again = revived and any(each.entry in (EXPIRY, *revived) for each in found)
            if (day <= held_through or pays_again) and (differ := list(self._discrepancies(due, [day]))):
                held += differ
            elif set(found) != set(self._paid.get(day, ())):
                self._work.record(AmountsSettled(self._series.id, day, found))
        return held

    def _disturbed(self, due: AmountsByDay) -> Iterator[Discrepancy]:
        """The amounts that have moved, and would now be others."""
        return (each for each in self._discrepancies(due, self._standing) if self._has_moved(each.paid))

    def _discrepancies(self, due: AmountsByDay, days: Iterable[date]) -> Iterator[Discrepancy]:
        for day in sorted(days):
            was, now = ({each.key: each for each in one.get(day, ())} for one in (self._paid, due))
            for key in sorted({*was, *now}):
                paid = was.get(key)
                with_shares = not (paid and paid.put_off_to and not paid.is_delivered_by(self._closed_before))
                if _money(paid, with_shares) != _money(now.get(key), with_shares):
                    yield Discrepancy(day, paid, now.get(key))

    def _has_moved(self, paid: Amount | None) -> bool:
        return paid is not None and (paid.cash is not None or paid.is_delivered_by(self._closed_before))


def _money(amount: Amount | None, with_shares: bool) -> object:
    if amount is None or (amount.cash is None and amount.shares is None):
        return None
    return amount.cash, amount.currency, with_shares and (amount.security, amount.shares, amount.payment)
