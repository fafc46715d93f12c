"""What a delisting, a merger and a failed takeover do to prices and shares (IM 4.8, 4.12)."""

from decimal import Decimal

from domain.calculation.opening import Opening
from domain.calculation.state import Departure
from domain.constituent.actions import Action
from domain.constituent.actions.exits import Delisting, Merger
from domain.editions import Old
from domain.values import ONE, ZERO, Ratio, Refusal, SecurityId


def delist(terms: Delisting, day: Opening, action: Action) -> None:
    previous = day.effect(action.security).previous
    paid = previous if terms.price is None else day.converted_quote(terms.price, action.security)
    day.depart(action.security, Departure(previous, loss=previous - paid))


def merge(terms: Merger, day: Opening, action: Action) -> None:
    target, acquirer, ratio = action.security, terms.other, terms.ratio()
    effect = day.effect(target)
    offer_price = day.market.offer_prices.pop(action.id, None)
    if not (acquirer and ratio and day.book.constituents[acquirer].is_listed_on(day.date)):
        day.depart(target, Departure(effect.price, -_paid_for_child(terms, day, target)))
        return
    issued = ratio.of(day.count(target).eligible) if terms.shares is None else terms.shares
    day.recount(acquirer, day.count(acquirer).with_more_outstanding(issued))
    cash = terms.amount * day.cum_rate(terms.currency) if terms.amount else ZERO
    if acquirer not in day.market.prices and effect.price > cash:
        # A newly formed company has no close to be valued on, so it starts at what the terms imply.
        day.effect(acquirer).price = ratio.inverse().of(effect.price - cash)
        day.market.newly_priced.append(acquirer)
    if not (action.announced_on and action.announced_on < day.date):
        offer_price = day.effect(acquirer).previous
    in_shares = _part_in_shares(ratio.times(day.effect(acquirer).split.inverse()), offer_price, cash)
    day.depart(
        target,
        Departure(effect.price, -_paid_for_child(terms, day, target), acquirer, ratio, issued, in_shares),
    )


def _paid_for_child(terms: Merger, day: Opening, target: SecurityId) -> Decimal:
    """A spin-off that is bought before it trades leaves at the offer, and not at 0."""
    if day.previous.get(target) != 0 or day.book.keeps(Old.CHILD_WITHOUT_ITS_PARENT):
        return ZERO
    cash, ratio = terms.amount * day.cum_rate(terms.currency) if terms.amount else ZERO, terms.ratio()
    return cash + (ratio.of(day.effect(terms.other).price) if ratio and terms.other else ZERO)


def _part_in_shares(ratio: Ratio, close: Decimal | None, cash: Decimal) -> Decimal | None:
    """CI 5.1: at the acquirer's close on the day that the terms were published."""
    if not cash:
        return ONE
    if not close:
        return None
    value = ratio.of(close)
    return value / (value + cash)


def call_off(day: Opening, action: Action) -> None:
    target, market = action.security, day.market
    departure = market.gone.pop(target, None)
    if departure is None:
        raise Refusal(f"{day.subject(target)} has not left the exchange, so it cannot return.")
    if not market.prices.get(target) and departure.last_price:
        market.prices[target] = departure.last_price
    if acquirer := departure.acquirer:
        day.recount(acquirer, day.count(acquirer).with_more_outstanding(-departure.issued))
    day.changed.add(target)
    day.returns.append(target)
