"""Adjustments for something that parts from the share: other rights (A.2.2.6) and demergers (A.2.2.7)."""

from decimal import Decimal

from msgspec.structs import replace

from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.issues import Issue
from domain.constituent.actions.spin_offs import Detachment, SpinOff
from domain.contracts.ex_day import ExDay
from domain.contracts.facts import alternative, is_deferred
from domain.derivative_series import steps
from domain.derivative_series.designation import MARKS, written
from domain.derivative_series.terms import Part, SeriesTerms
from domain.editions import Old
from domain.values import ONE, ZERO, Ratio, SecurityId, tidy


def detach_at_once(day: ExDay, action: Action, terms: SeriesTerms) -> steps.AdjustmentStep:
    """Alternatives 1, 5a and 5b of a demerger, which hold from the ex-date."""
    child, ratio, price = _new_instrument(action)
    inputs = {"new_shares": ratio.new, "old_shares": ratio.old}
    if alternative(action) == "5b":
        _require_one_currency(day, terms)
        vwap = action.vwap or day.vwap(child, day.cum_day)
        value = ratio.of(vwap - price)  # F = (Px - E) / nx
        day.paid += max(value, ZERO)
        inputs |= {"new_vwap": vwap, "price": price, "right": value}
        return day.step([action], _section(action), steps.reduced(terms, value), **inputs)
    part = Part(child, tidy(ratio.of(terms.contract_size)))
    if alternative(action) == "5a":
        if not (shares := steps.round_whole(part.shares)):
            raise steps.Blocked("the number of new shares for a contract would round to 0")
        cum, ex = day.cum_vwap(action), day.ex_vwap_before(action)
        separable = Cash if day.book.keeps(Old.DEMERGER_LEFT_IN_THE_PRICE) else Cash | Issue
        if any(not isinstance(each.terms, separable) for each in day.actions if each != action):
            raise steps.Blocked("the fall in price cannot be divided among that day's actions")
        left = ONE - sum(each.of_payment for each in terms.basket)  # By earlier demergers, for the share.
        part = Part(child, shares, max(ZERO, steps.round_factor(left * (1 - (ex + day.paid) / cum))))
        inputs |= {"vwap": cum, "ex_vwap": ex, "dividend": day.paid}
    return day.step(
        [action], _section(action), steps.TermsChange(replace(terms, basket=(*terms.basket, part))), **inputs
    )


def price_after_detachments(day: ExDay, issue: Action) -> Decimal:
    """`P` for a rights issue, less what has parted from the share that day. 5b has taken its part off."""
    price = day.price(issue)
    parted = [
        each for each in day.actions if isinstance(each.terms, Detachment) and alternative(each) != "5b"
    ]
    if not parted or day.book.keeps(Old.DEMERGER_LEFT_IN_THE_PRICE):
        return price
    if alternative(parted[0]) != "5c":
        return min(price, day.ex_vwap_before(issue))
    child, ratio, subscription = _new_instrument(parted[0])
    value = day.dilution.of(ratio.of(day.vwap(child, day.date) - subscription))
    if value >= price:
        raise steps.Blocked("the right would be worth as much as the share")
    return price - max(value, ZERO)


def is_new_basket(day: ExDay, terms: SeriesTerms) -> bool:
    """Whether the basket is all from this day's demergers. `P` is then that of the main share alone."""
    made = [
        each for each in day.actions if isinstance(each.terms, SpinOff) and alternative(each) in ("1", "5a")
    ]
    return len(made) == len(terms.basket) and not day.book.keeps(Old.DEMERGER_LEFT_IN_THE_PRICE)


def detach_next_day(day: ExDay, terms: SeriesTerms) -> list[steps.AdjustmentStep]:
    """The adjustment that is measured on the ex-date. `day` has been through the ex-date's own steps."""
    detachments = [action for action in day.actions if isinstance(action.terms, Detachment)]
    if not (action := next(filter(is_deferred, detachments), None)):
        return []
    if len(detachments) > 1:
        raise steps.Blocked("the fall in price cannot be divided among that day's actions")
    steps.require_no_basket(terms)
    if terms.expiry <= day.date:
        raise steps.Blocked("the series expires before the adjustment takes effect")
    if alternative(action) == "5c":
        return [_as_a_rights_issue(day, action, terms)]
    # The ex-date's VWAP is after that day's splits and issues, so the other two are brought to its scale.
    cum, dividend = day.dilution.of(day.cum_vwap(action)), day.dilution.of(day.paid)
    ex = day.vwap(day.security, day.date)
    if alternative(action) == ("2" if isinstance(action.terms, SpinOff) else "1"):
        _require_one_currency(day, terms)
        change = steps.reduced(terms, cum - (ex + dividend))  # T = Pcum - (Pex + u)
    elif alternative(action) == "3":
        change = _in_two(day, action, terms, steps.PriceRule(tidy(ex + dividend), tidy(cum)))
    else:
        change = _by_factor(terms, cum / (ex + dividend))  # A = Pcum / (Pex + u)
    return [day.step([action], _section(action), change, vwap=cum, ex_vwap=ex, dividend=dividend)]


def _as_a_rights_issue(day: ExDay, action: Action, terms: SeriesTerms) -> steps.AdjustmentStep:
    """As in A.2.2.5, A is the price over the theoretical price without the right."""
    child, ratio, price = _new_instrument(action)
    cum, vwap = day.price(action), day.vwap(child, day.date)
    if (value := day.dilution.of(ratio.of(vwap - price))) >= cum:
        raise steps.Blocked("the right would be worth as much as the share")
    change = _by_factor(terms, cum / (cum - value))
    return day.step([action], _section(action), change, vwap=cum, new_vwap=vwap, price=price, right=value)


def _by_factor(terms: SeriesTerms, unrounded: Decimal) -> steps.TermsChange:
    factor = steps.round_factor(unrounded)
    return steps.scaled(terms, Ratio(factor), factor) if factor > 1 else steps.worthless(terms)


def _in_two(day: ExDay, action: Action, terms: SeriesTerms, price: steps.PriceRule) -> steps.TermsChange:
    """Xex = X * (Pex + u) / Pcum, and a new series has the strike (X - Xex) * nx and the size N / nx."""
    child, ratio, _ = _new_instrument(action)
    if day.listing.is_binary:
        raise steps.Blocked("a fixed payout cannot be divided between two series")
    if price.times >= price.over:
        raise steps.Blocked("the share did not fall on the ex-date, so the new series would have no strike")
    after, ratio, strike = steps.repriced(terms, price), ratio.times(day.dilution), None
    if (
        terms.strike
        and after.strike
        and (strike := steps.round_price(ratio.inverse().of(terms.strike - after.strike))) <= 0
    ):
        raise steps.Blocked("the strike of the new series would be 0")
    listed_on = day.book.calendar.shift(day.date, 1)
    new = replace(
        steps.resized(terms, ratio.of(terms.contract_size)),
        designation=written(day.book.ticker(child, listed_on), day.listing.stem, strike, MARKS[0]),
        underlying=child,
        strike=strike,
        contracts_factor=ONE,
        mark=MARKS[0],
        awaits_ruling=False,
    )
    listing = replace(day.listing, listed_on=listed_on, terms=new, parent=None, listed_at=None)
    return steps.TermsChange(
        after, price, factor=tidy(price.times / price.over), offspring=steps.Offspring(listing, *ratio)
    )


def _new_instrument(action: Action) -> tuple[SecurityId, Ratio, Decimal]:
    terms = action.terms
    assert isinstance(terms, Detachment)
    if not (terms.other and (ratio := terms.ratio())):
        raise steps.Blocked(
            f"alternative {alternative(action)} needs other, new_shares and old_shares on the action"
        )
    return terms.other, ratio, terms.price or ZERO


def _require_one_currency(day: ExDay, terms: SeriesTerms) -> None:
    if terms.currency != day.currency:
        raise steps.Blocked(f"the right is valued in {day.currency}, and the series is in {terms.currency}")


def _section(action: Action) -> str:
    return (
        f"{'A.2.2.7' if isinstance(action.terms, SpinOff) else 'A.2.2.6'}, alternative {alternative(action)}"
    )
