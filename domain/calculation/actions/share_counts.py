"""What placements, buybacks and tender offers do to the share counts (IM 4.6, 4.9, CI 5.2)."""

from decimal import Decimal

from msgspec.structs import replace

from domain.calculation.opening import Opening
from domain.constituent.actions import Action
from domain.constituent.actions.share_counts import Buyback, Recount, SubscriptionResult, TenderOffer
from domain.editions import Old
from domain.values import Ratio, Refusal, money, tidy

TENDER_PREMIUM = Decimal("0.05")


def issue_shares(terms: Recount, day: Opening, action: Action) -> None:
    day.recount(action.security, day.count(action.security).issue(terms.shares))


def buy_back(terms: Buyback, day: Opening, action: Action) -> None:
    count = day.count(action.security)
    day.recount(action.security, replace(count, treasury=count.treasury + terms.shares))


def settle_subscription(terms: SubscriptionResult, day: Opening, action: Action) -> None:
    before = day.count(action.security).eligible
    issue_shares(terms, day, action)
    if terms.method == "all":
        effect = day.effect(action.security)
        effect.rights = effect.rights.times(Ratio(day.count(action.security).eligible, before))


def tender(terms: TenderOffer, day: Opening, action: Action) -> None:
    security, bought = action.security, Ratio(terms.new_shares, terms.old_shares)
    count, effect = day.count(security), day.effect(security)
    day.recount(security, replace(count, treasury=count.treasury + bought.of(count.free_of_treasury)))
    if not effect.previous:
        return
    offer = day.converted_quote(terms.price, security)
    # The offer is for the shares as they are today, so the close is carried through the actions since.
    penultimate = (day.penultimate.get(security) or effect.previous) * effect.price / effect.previous
    if tidy(bought.of(offer - penultimate) / penultimate) <= TENDER_PREMIUM:
        return
    alone = day.book.keeps(Old.STALE_PRICES)
    price = effect.price if alone else effect.price - effect.tender_discount
    if bought.of(offer) >= price:
        raise Refusal(
            f"the tender offer for {day.subject(security)} pays {money(bought.of(offer))} a share, "
            f"which is not below its price of {money(price)}. Check the price and the ratio."
        )
    left = Ratio(terms.old_shares - terms.new_shares, terms.old_shares)
    effect.tendered = left if alone else effect.tendered.times(left)
    effect.tender_discount = effect.price - left.inverse().of(price - bought.of(offer))
