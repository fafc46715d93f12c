"""Cash lowers the start price by `d`, and leaves `j` alone (IM 3.5)."""

from decimal import Decimal

from domain.calculation.opening import Opening
from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.values import NOK, Refusal, money, tidy


def in_nok(terms: Cash, day: Opening) -> Decimal:
    """CI 5.2: a NOK amount that the issuer offers comes first, then the rate of the cum-day."""
    return terms.nok_amount or terms.amount * day.cum_rate(terms.currency or NOK)


def pay(terms: Cash, day: Opening, action: Action) -> None:
    effect = day.effect(action.security)
    if not effect.previous:
        return
    cash = in_nok(terms, day)
    if tidy(cash) >= tidy(effect.price):
        others = f", less {money(effect.dividend)} of other cash that day" if effect.dividend else ""
        raise Refusal(
            f"the {terms.noun()} of {money(cash)} for {day.subject(action.security)} is not below its "
            f"previous close of {money(effect.previous)}{others}. Check the amount and its currency."
        )
    effect.pay(cash, terms.special)
