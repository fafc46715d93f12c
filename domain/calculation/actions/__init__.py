"""What each corporate action does to prices and share counts, at the opening of its ex-date."""

from typing import assert_never

from domain.calculation.actions import cash, exits, issues, share_counts, spin_offs
from domain.calculation.opening import Opening
from domain.constituent.actions import Action, status
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.discretionary import SetFactor, SetFixingPrice, SetPrice
from domain.constituent.actions.exits import Delisting, Merger, TakeoverCalledOff
from domain.constituent.actions.issues import Issue, RightsIssue
from domain.constituent.actions.share_counts import Buyback, Recount, SubscriptionResult, TenderOffer
from domain.constituent.actions.spin_offs import Detachment
from domain.values import Ratio


def apply_action(action: Action, day: Opening) -> None:
    market, security = day.market, action.security
    match terms := action.terms:
        case Cash():
            cash.pay(terms, day, action)
        case RightsIssue():
            issues.issue_rights(terms, day, action)
        case Issue():
            issues.split(terms, day, action)
        case Buyback():
            share_counts.buy_back(terms, day, action)
        case SubscriptionResult():
            share_counts.settle_subscription(terms, day, action)
        case Recount():
            share_counts.issue_shares(terms, day, action)
        case TenderOffer():
            share_counts.tender(terms, day, action)
        case Detachment():
            spin_offs.detach(terms, day, action)
        case Merger():
            exits.merge(terms, day, action)
        case Delisting():
            exits.delist(terms, day, action)
        case TakeoverCalledOff():
            exits.call_off(day, action)
        case status.Suspension():
            market.suspended[security] = day.date
        case status.Resumption():
            market.suspended.pop(security, None)
        case status.ConditionalExDate():
            market.conditional[security] = day.date
        case status.ConditionResolved():
            market.conditional.pop(security, None)
        case status.LiquidityProviderStart():
            market.provided[security] = day.date
            day.changed.add(security)
        case status.LiquidityProviderEnd():
            market.provided.pop(security, None)
            day.changed.add(security)
        case SetFactor():
            effect = day.effect(security)
            effect.dilute(Ratio(terms.factor, effect.factor))
            effect.factor = terms.factor
        case SetPrice():
            day.set_prices[security] = terms.price
        case SetFixingPrice():
            day.set_vwaps[security] = terms.price
        case status.FaceValueChange() | status.Rename():
            pass
        case _:
            assert_never(terms)
