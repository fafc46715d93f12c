"""The adjustments that take effect on the ex-date: cash, splits, issues and mergers (A.2.2.2-A.2.2.11)."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec.structs import replace

from domain.constituent.actions import Action
from domain.constituent.actions.cash import CapitalRepayment, Cash
from domain.constituent.actions.exits import Delisting, Merger
from domain.constituent.actions.issues import BonusIssue, Issue, RightsIssue
from domain.constituent.actions.spin_offs import Detachment
from domain.contracts.detachments import detach_at_once, is_new_basket, price_after_detachments
from domain.contracts.ex_day import ExDay
from domain.contracts.facts import alternative, is_deferred
from domain.derivative_series.steps import (
    AdjustmentStep,
    Blocked,
    TermsChange,
    require_no_basket,
    round_factor,
    scaled,
    worthless,
)
from domain.derivative_series.terms import SeriesTerms
from domain.values import ONE, ZERO, Ratio, money, tidy

ORDINARY_YIELD = Decimal("0.05")


def dividend_factor(vwap: Decimal, dividend: Decimal, exempt: Decimal) -> Decimal:
    """A.2.2.8, A.2.2.9: only the part of a payment above `exempt` adjusts the contract."""
    return min(ONE, round_factor((vwap - dividend) / (vwap - exempt)))


def rights_factor(vwap: Decimal, new: Decimal, old: Decimal, price: Decimal) -> Decimal:
    """A.2.2.5(1): the price before the issue, over the theoretical price after it."""
    return round_factor(vwap * (old + new) / (old * vwap + new * price))


def adjust(day: ExDay, terms: SeriesTerms) -> list[AdjustmentStep]:
    """The day's steps in turn, each on the rounded result of the one before."""
    dividends = _dividends(day)
    steps = [_pay(day, dividends, terms)] if dividends else []
    for action in day.actions:
        if action not in dividends and (step := _step(day, action, steps[-1].after if steps else terms)):
            steps.append(step)
    return steps


def adjust_part(day: ExDay, terms: SeriesTerms) -> list[AdjustmentStep]:
    """For an instrument in a basket. A split changes its number, and A.2.2 has no formula for the rest."""
    dividends = _dividends(day)
    steps = [_pay(day, dividends, terms)] if dividends else []
    for action in day.actions:
        kind = action.terms
        if isinstance(kind, Issue) and not isinstance(kind, RightsIssue):
            basket = (
                replace(part, shares=tidy(kind.ratio().of(part.shares)))
                if part.security == day.security
                else part
                for part in terms.basket
            )
            terms = replace(terms, basket=tuple(basket))
            inputs = {"new_shares": kind.new_shares, "old_shares": kind.old_shares}
            steps.append(day.step([action], "A.2.2.14(2)", TermsChange(terms), **inputs))
        elif action not in dividends:
            raise Blocked("A.2.2 has no formula for it in an instrument of a basket")
    return steps


def _dividends(day: ExDay) -> list[Action]:
    cash = (action for action in day.actions if isinstance(action.terms, Cash))
    return [action for action in cash if not isinstance(action.terms, CapitalRepayment)]


def _step(day: ExDay, action: Action, terms: SeriesTerms) -> AdjustmentStep | None:
    match action.terms:
        case CapitalRepayment():
            return _pay(day, [action], terms)
        case RightsIssue() as issue:
            return _subscribe(day, action, issue, terms)
        case Issue() as issue:
            return _split(day, action, issue, terms)
        case Detachment() if not is_deferred(action):
            return detach_at_once(day, action, terms)
        case Merger() as merger:
            return _merge(day, action, merger, terms)
        case Delisting():
            raise Blocked("the share has left the exchange (A.2.2.10, A.2.2.13(2))")
    return None


def _pay(day: ExDay, actions: Sequence[Action], terms: SeriesTerms) -> AdjustmentStep:
    vwap = day.price(next((action for action in actions if action.vwap), actions[0]))
    amount = sum((day.cash(each.terms) for each in actions if isinstance(each.terms, Cash)), ZERO)
    if isinstance(actions[0].terms, CapitalRepayment):
        section, exempt = "A.2.2.9", ZERO
    elif day.listing.whole_dividend:
        section, exempt = "A.2.2.8(1)b", ZERO
    else:
        section, exempt = "A.2.2.8(1)a", vwap * ORDINARY_YIELD
    day.paid += amount
    if (factor := dividend_factor(vwap, amount, exempt)) <= 0:
        raise Blocked(f"{money(amount)} is not below the VWAP of {money(vwap)}")
    if factor == 1:
        note = "It is not above 5% of the VWAP." if exempt else "The factor rounds to 1."
        change = TermsChange(terms, factor=ONE, note=note)
    else:
        require_no_basket(terms)
        change = scaled(terms, Ratio(ONE, factor), factor)
    return day.step(actions, section, change, vwap=vwap, amount=amount, exempt=exempt)


def _split(day: ExDay, action: Action, issue: Issue, terms: SeriesTerms) -> AdjustmentStep:
    """A.2.2.2(1): a whole multiple changes the number of contracts, and any other ratio their size."""
    ratio = issue.ratio()
    multiple = ratio.of(ONE)
    whole = multiple == multiple.to_integral_value()
    day.dilution = day.dilution.times(ratio.inverse())
    section = "A.2.2.2" if isinstance(issue, BonusIssue) else "A.2.2.3(1)" if multiple > 1 else "A.2.2.4"
    change = scaled(terms, ratio, multiple, contracts=whole)
    section += f", alternative {1 if whole else 2}"
    return day.step([action], section, change, new_shares=issue.new_shares, old_shares=issue.old_shares)


def _subscribe(day: ExDay, action: Action, issue: RightsIssue, terms: SeriesTerms) -> AdjustmentStep:
    vwap, price = price_after_detachments(day, action), day.subscription(issue)
    new, old = issue.new_shares, issue.old_shares
    if (factor := rights_factor(vwap, new, old, price)) <= 1:
        change = worthless(terms)
    else:
        if not is_new_basket(day, terms):
            require_no_basket(terms)
        change = scaled(terms, Ratio(factor), factor, contracts=alternative(action) == "1")
        day.dilution = day.dilution.times(Ratio(old * vwap + new * price, (old + new) * vwap))
    section = f"A.2.2.5, alternative {alternative(action)}"
    return day.step([action], section, change, vwap=vwap, new_shares=new, old_shares=old, price=price)


def _merge(day: ExDay, action: Action, merger: Merger, terms: SeriesTerms) -> AdjustmentStep:
    """A.2.2.11: the contracts pass to the acquirer, with the conversion ratio as the factor."""
    ratio = merger.ratio()
    if merger.amount or not (ratio and merger.other):
        raise Blocked("it is not paid in shares alone (A.2.2.11, A.2.2.13(3))")
    acquirer = day.book.constituents[merger.other]
    if not acquirer.is_listed_on(day.date):
        raise Blocked("the acquirer is not listed (A.2.2.11)")
    if any(map(is_deferred, day.actions)):
        raise Blocked("the share has no price on the ex-date to value the right by")
    change = scaled(replace(terms, underlying=acquirer.id), ratio, ratio.of(ONE))
    return day.step([action], "A.2.2.11", change, new_shares=ratio.new, old_shares=ratio.old)
