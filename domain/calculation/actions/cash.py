"""Cash lowers the start price by `d`, and leaves `j` alone (IM 3.5)."""

from decimal import Decimal

from domain.calculation.opening import Opening
from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.values import Refusal, money, tidy


def in_ledger_currency(terms: Cash, day: Opening) -> Decimal:
    """CI 5.2: what the issuer itself offers in that currency comes first, then the cum-day's rate."""
    return terms.offered or terms.amount * day.cum_rate(terms.currency)


def pay(terms: Cash, day: Opening, action: Action) -> None:
    effect = day.effect(action.security)
    if not effect.previous:
        return
    cash = in_ledger_currency(terms, day)
    if tidy(cash) >= tidy(effect.price):
        others = f", less {money(effect.dividend)} of other cash that day" if effect.dividend else ""
        raise Refusal(
            f"the {terms.noun()} of {money(cash)} for {day.subject(action.security)} is not below its "
            f"previous close of {money(effect.previous)}{others}. Check the amount and its currency."
        )
    effect.country = day.book.constituents[action.security].tax_country(day.date)
    effect.pay(cash, terms.special)
