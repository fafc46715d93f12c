"""One account's contracts in a series, by their price. Nothing here depends on the order of the trades."""

from collections import defaultdict, deque
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.derivative_series.steps import round_price, round_whole
from domain.values import ZERO


class Lot(NamedTuple):
    since: date
    contracts: Decimal
    price: Decimal
    """The forward price. It is 0 for an option, whose premium is paid and done with."""


def net(lots: Sequence[Lot]) -> Decimal:
    return sum((lot.contracts for lot in lots), ZERO)


def cost(lots: Sequence[Lot]) -> Decimal:
    """For one share in each contract."""
    return sum((lot.contracts * lot.price for lot in lots), ZERO)


def gain(lots: Sequence[Lot], price: Decimal, size: Decimal) -> Decimal:
    return (net(lots) * price - cost(lots)) * size


def still_open(lots: Sequence[Lot]) -> list[Lot]:
    """A.2.1.9: an opposite trade closes the oldest contracts, and of one day's the cheapest, first."""
    netted = defaultdict[tuple[date, Decimal], Decimal](Decimal)
    for lot in lots:
        netted[lot.since, lot.price] += lot.contracts
    queue = deque[Lot]()
    for (since, price), contracts in sorted(netted.items()):
        while queue and queue[0].contracts * contracts < 0:
            oldest = queue.popleft()
            contracts += oldest.contracts
            if contracts * oldest.contracts > 0:
                queue.appendleft(oldest._replace(contracts=contracts))
                contracts = ZERO
        if contracts:
            queue.append(Lot(since, contracts, price))
    return list(queue)


def multiplied(lots: Sequence[Lot], multiple: Decimal) -> list[Lot]:
    """Open lots that do not each come to a whole number become one, at their mean price."""
    exact = [lot._replace(contracts=lot.contracts * multiple) for lot in lots]
    if all(lot.contracts == round_whole(lot.contracts) for lot in exact):
        return [lot._replace(contracts=round_whole(lot.contracts)) for lot in exact]
    if not (whole := round_whole(net(exact))):
        return []
    return [Lot(max(lot.since for lot in lots), whole, round_price(cost(lots) / net(lots)))]


def multiplied_in_turn(lots: Sequence[Lot], multiple: Decimal) -> list[Lot]:
    """The first edition's way: each lot is rounded, and the first of the largest takes the rest."""
    rounded = [lot._replace(contracts=round_whole(lot.contracts * multiple)) for lot in lots]
    if rest := round_whole(net(lots) * multiple) - net(rounded):
        at = max(range(len(lots)), key=lambda at: (abs(lots[at].contracts), -at))
        rounded[at] = rounded[at]._replace(contracts=rounded[at].contracts + rest)
    return [lot for lot in rounded if lot.contracts]
