"""The naive model, first half: each security's price and share counts, day by day, in exact fractions."""

from dataclasses import dataclass, replace
from fractions import Fraction

from tests.simulation.facts import Quote, shift

ONE, ZERO = Fraction(1), Fraction(0)


class Impossible(Exception):
    """Facts from which no figure follows. The ledger must refuse them."""


@dataclass
class Share:
    """A security at the end of a day."""

    outstanding: Fraction
    treasury: Fraction
    vps: Fraction | None
    monthly_vps: Fraction | None
    gics: str | None
    price: Fraction | None = None
    carried_vwap: Fraction | None = None
    suspended: bool = False
    waiting_as: str | None = None
    """`fixed_price` or `exclude`, until it next trades."""

    previous: Fraction | None = None
    ordinary: Fraction = ZERO
    special: Fraction = ZERO
    j: Fraction = ONE
    split: Fraction = ONE
    """Shares after the day's splits and bonus issues, for one before."""
    rights: Fraction = ONE
    start: Fraction | None = None
    treatment: str | None = None
    children: tuple = ()
    """(child, its shares in one of this, whether that is from today), for each that is in the start price."""
    is_stale: bool = False
    """It closes at its start price for want of a trade or a quote."""

    @property
    def eligible(self):
        return self.outstanding - self.treasury if self.vps is None else self.vps

    @property
    def is_fixed(self):
        return self.treatment == "fixed_price" and self.start is not None

    @property
    def is_excluded(self):
        return self.treatment == "exclude" and self.start != 0

    @property
    def counted(self):
        return self.start if self.is_fixed else self.price

    @property
    def fixing(self):
        return self.counted if self.is_fixed else self.carried_vwap or self.counted


def first_state(listing):
    vps = listing.vps_shares
    return Share(listing.shares, listing.treasury_shares, vps, vps, listing.gics)


def next_market(facts, before, day):
    """`before` is each security at the previous close."""
    actions, market = facts.actions_on(day), {}
    for security, was in before.items():
        own = [action for action in actions if action.security == security]
        share = replace(was, previous=was.price, ordinary=ZERO, special=ZERO, j=ONE, split=ONE, rights=ONE)
        for (changed, on), columns in sorted(facts.changes.items()):
            if changed == security and shift(day, -1) < on < day:
                _change(share, columns)
        _open(share, own, facts, day)
        _count(share, own)
        market[security] = share
    for spin_off in (action for action in actions if action.method == "direct"):
        child = market[spin_off.other]
        if child.previous or not facts.is_listed(spin_off.other, day):
            raise Impossible("a direct spin-off needs a child that is listed and has no price yet")
        child.start = ZERO
    for security, share in market.items():
        was = before[security]
        waiting = [
            (child, ratio * market[child].split * market[child].rights, False)
            for child, ratio, _ in was.children
            if was.is_stale and before[child].price == 0
        ]
        new = [(a.other, a.ratio, True) for a in actions if a.method == "direct" and a.security == security]
        spread = share.split * share.rights
        share.children = tuple((child, ratio / spread, today) for child, ratio, today in (*waiting, *new))
    for merger in of_type(actions, "merger"):
        if merger.other is not None and facts.is_listed(merger.other, day):
            _merge(merger, market[merger.security], market[merger.other], facts)
    for security, share in market.items():
        own = [action for action in actions if action.security == security]
        _close(share, own, facts.quotes.get((security, day), Quote()), facts.is_listed(security, day))
        _change(share, facts.changes.get((security, day), {}))
        if shift(day, -1).month != day.month or day <= facts.first_day:
            share.monthly_vps = share.vps
    for share in market.values():
        for child, ratio, _ in share.children if share.is_stale else ():
            value = ratio * (market[child].price or 0) * facts.is_listed(child, day)
            if value < share.price:  # The child must not count twice.
                share.price -= value
                if (share.carried_vwap or 0) > value:
                    share.carried_vwap -= value
    return market


def _merge(merger, target, acquirer, facts):
    acquirer.outstanding += merger.shares or target.eligible * merger.ratio
    cash = in_nok(merger, facts, shift(merger.ex_date, -1)) if merger.amount else ZERO
    if acquirer.start is None and (target.start or 0) > cash:
        acquirer.start = (target.start - cash) / merger.ratio  # A newly formed company, valued by the terms.


def _change(share, columns):
    share.outstanding = columns.get("shares", share.outstanding)
    share.treasury = columns.get("treasury_shares", share.treasury)
    share.vps = columns.get("vps_shares", share.vps)
    share.gics = columns.get("gics", share.gics)
    if share.monthly_vps is None:
        share.monthly_vps = share.vps
    _check_counts(share)


def _check_counts(share):
    if share.outstanding <= share.treasury or (share.vps or 0) > share.outstanding:
        raise Impossible("the share counts contradict each other")


def of_type(actions, *types):
    return [action for action in actions if action.type in types]


def in_nok(action, facts, day):
    if not action.currency:
        return action.amount
    if (action.currency, day) not in facts.rates:
        raise Impossible(f"no {action.currency} rate on {day}")
    return action.amount * facts.rates[action.currency, day]


def _open(share, own, facts, day):
    """Cash, valued rights and spin-offs, splits, bonus issues, rights issues: each on the one before."""

    def total(actions):
        return sum((in_nok(action, facts, shift(day, -1)) for action in actions), ZERO)

    p, d = share.previous, ZERO
    if p:  # Nothing is taken from a security that has no price.
        share.ordinary = total(of_type(own, "dividend"))
        share.special = total(of_type(own, "special_dividend", "capital_repayment"))
        d, v = share.ordinary + share.special, total(a for a in own if a.method == "valuation")
        if d + v >= p:
            raise Impossible(f"{float(d + v)} is paid out of a price of {float(p)}")
        share.j = (p - d - v) / (p - d)
    for split in of_type(own, "split"):
        share.split *= split.ratio
    for bonus in of_type(own, "bonus_issue"):
        share.split *= 1 + bonus.ratio
    share.j /= share.split
    for issue in of_type(own, "rights_issue"):
        if not p:
            share.rights *= 1 + issue.ratio
        elif issue.price < (cum := (p - d) * share.j):
            share.j *= (cum + issue.price * issue.ratio) / (1 + issue.ratio) / cum  # IM 4.3
            share.rights *= 1 + issue.ratio
    share.start = None if p is None else (p - d) * share.j
    if share.carried_vwap is not None:
        share.carried_vwap = max(ZERO, share.carried_vwap - d) * share.j  # A.2.3.5(2)


def _close(share, own, quote, is_listed):
    if of_type(own, "resumption"):
        share.suspended = False
    if of_type(own, "suspension"):
        share.suspended = True
    if share.suspended or not is_listed:
        quote = Quote()
    x = quote.last or share.start
    if x and quote.bid and quote.bid > x:  # OS 3.3
        x = quote.bid
    elif x and quote.ask and quote.ask < x:
        x = quote.ask
    share.price, share.carried_vwap = x, quote.vwap or share.carried_vwap
    share.is_stale = is_listed and not quote.last and x is not None and x == share.start
    methods = [share.waiting_as, *(action.method for action in own)]
    share.treatment = next((method for method in ("exclude", "fixed_price") if method in methods), None)
    share.waiting_as = None if quote.last else share.treatment


def _count(share, own):
    scale = share.split * share.rights
    issued = sum(action.shares for action in of_type(own, "placement", "repair_issue"))
    bought = sum(action.shares for action in of_type(own, "buyback"))
    share.outstanding = share.outstanding * scale + issued
    share.treasury = share.treasury * scale + bought
    if share.vps is not None:
        share.vps = share.vps * scale + issued
        share.monthly_vps *= scale
    _check_counts(share)
