"""The shares that a holding delivers, and when (A.2.1.2, A.2.2.13(1))."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.constituent.actions.issues import BonusIssue, Split
from domain.contracts.facts import ContractFacts
from domain.derivative_series.payments import Amount
from domain.derivative_series.steps import round_price
from domain.derivative_series.terms import SeriesTerms
from domain.editions import Old
from domain.values import SecurityId, tidy

DAYS_TO_DELIVER_AFTER_SUSPENSION = 3


def deliver(
    amount: Amount, day: date, terms: SeriesTerms, bought: Decimal, cost: Decimal, market: ContractFacts
) -> Iterator[Amount]:
    """One amount for each instrument. `cost` is what the contracts that are `bought` pay in all."""
    assert isinstance(terms.underlying, int)
    payment, put_off_to = round_price(-cost), _put_off_to(terms.underlying, day, market)
    parts = [(part.security, part.shares, round_price(payment * part.of_payment)) for part in terms.basket]
    main = terms.underlying, terms.contract_size, payment - sum(paid for *_, paid in parts)
    note = ". ".join(filter(None, (amount.note, _delay(put_off_to)))) or None
    for number, (security, size, paid) in enumerate((main, *parts), 1):
        yield replace(
            amount,
            entry=amount.entry if number == 1 else f"{amount.entry}, part {number}",
            cash=amount.cash if number == 1 else None,
            security=security,
            shares=tidy(_as_delivered(bought * size, security, day, put_off_to, market)),
            payment=paid,
            put_off_to=put_off_to,
            note=note,
        )


def _put_off_to(security: SecurityId, day: date, market: ContractFacts) -> date | None:
    """A.2.2.13(1)d."""
    resumed = market.suspended_until(security, day)
    if resumed is None or resumed == date.max:
        return resumed
    return market.book.calendar.shift(resumed, DAYS_TO_DELIVER_AFTER_SUSPENSION)


def _delay(put_off_to: date | None) -> str | None:
    if put_off_to == date.max:
        return "Delivery waits until trading in the share resumes."
    return f"Delivery is put off to {put_off_to}." if put_off_to else None


def _as_delivered(
    shares: Decimal, security: SecurityId, day: date, put_off_to: date | None, market: ContractFacts
) -> Decimal:
    """Shares follow the splits and bonus issues that go ex while they wait."""
    book = market.book
    if put_off_to is None or book.keeps(Old.POSTPONED_SHARES_MISS_SPLITS):
        return shares
    through = (book.last_closed or day) if put_off_to == date.max else put_off_to
    for action in book.constituents[security].history:
        if isinstance(action.terms, Split | BonusIssue) and day < action.ex_date <= through:
            shares = action.terms.ratio().of(shares)
    return shares
