"""The naive model: every answer, calculated from the first day in exact fractions, with nothing kept.

It is written from the rules and shares no code with the product, so that a fault in one shows in the other.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.simulation.facts import EXITS, shift, trading_days
from tests.simulation.model_market import ONE, ZERO, Impossible, first_state, in_nok, next_market, of_type

REINVESTED = {"gross": ONE, "net": Fraction(85, 100), "price": ZERO}


class Holding(NamedTuple):
    shares: Fraction = ZERO
    uncapped: Fraction = ZERO

    def times(self, by):
        return Holding(self.shares * by, self.uncapped * by)

    def plus(self, more):
        return Holding(*(a + b for a, b in zip(self, more, strict=True)))


@dataclass
class Answers:
    levels: dict = field(default_factory=lambda: defaultdict(dict))
    """(code, variant): {day: level}."""
    members: dict = field(default_factory=dict)
    """(code, day): {(ticker, isin): (shares, capping factor, price, weight)}."""
    factors: dict = field(default_factory=lambda: defaultdict(dict))
    """security: {day: (j, d)}."""
    last_closed: object = None
    stopped_by: Impossible | None = None


def variants(index):
    return [*REINVESTED] if index.rulebook == "manual-divisor" else [*REINVESTED, "fixing"]


def calculate(facts, through, closed=date.max):
    """As far as the facts allow. `stopped_by` says why that is short of `through`.

    `closed` is the last day that was closed before.
    """
    answers = Answers()
    if not (facts.quotes and through):
        return answers
    first = facts.first_day
    earliest = min([first, *(a.ex_date for a in facts.actions.values()), *(day for _, day in facts.changes)])
    markets = {shift(earliest, -1): {n: first_state(listing) for n, listing in facts.listings.items()}}
    indices = {code: ({}, None) for code in facts.indices}
    for day in trading_days(earliest, through):
        try:
            if day >= first and not any(on == day for _, on in facts.quotes):
                raise Impossible(f"no prices on {day}")
            markets[day] = next_market(facts, markets[shift(day, -1)], day)
            if day < first:
                continue
            if day > closed:
                _require_openings(facts, day)
            indices = {code: _index_day(facts, markets, code, day, *was) for code, was in indices.items()}
        except Impossible as cause:
            answers.stopped_by, cause.day = cause, max(day, first)
            break
        _note(answers, facts, markets[day], indices, day)
    return answers


def _require_openings(facts, day):
    """A close does not start a manual index empty. A later cancellation may leave it so."""
    for code, index in facts.indices.items():
        is_manual = index.rulebook.startswith("manual")
        if is_manual and index.base_date == day and (code, day) not in facts.compositions:
            raise Impossible(f"{code} has no opening composition")


def _index_day(facts, markets, code, day, held, levels):
    index, market, actions = facts.indices[code], markets[day], facts.actions_on(day)
    if day < index.base_date:
        return {}, None
    if index.base_date < facts.first_day:
        raise Impossible(f"{code} starts before the prices")
    divisor, is_base = index.rulebook == "manual-divisor", day == index.base_date
    if index.rulebook in ("all-share", "sector"):
        now = _daily(facts, market, index, day, held)
        now = now if is_base else _with_children(now, actions, market, False)
    elif given := facts.compositions.get((code, day)):
        now = {n: Holding(shares * (factor or 1), shares) for n, (shares, factor) in given.items()}
        now = _with_children(now, actions, market, divisor, given)
        for n in given:
            if not facts.is_listed(n, day) or (market[n].price if is_base else market[n].start) is None:
                raise Impossible(f"security {n} is given to {code} on {day}, with no listing or no price")
    else:
        now = _with_children(_carried(facts, markets, held, actions, day, divisor), actions, market, divisor)
    if not now:
        return {}, None
    if levels is None:
        return now, dict.fromkeys(variants(index), index.base_value)
    kept = _kept_after_losses(held, actions, market)
    growth = _divisor_growth(now, market) if divisor else _chain_growth(now, market)
    return now, {v: levels["gross" if v == "fixing" else v] * kept * growth[v] for v in levels}


def _daily(facts, market, index, day, held):
    now = {}
    for n, share in market.items():
        listing, priced = facts.listings[n], share.price if day == index.base_date else share.previous
        fits = listing.kind == "share" and share.gics and share.gics.startswith(index.gics or "")
        untraded_child = priced == 0 and n in held
        if fits and (priced or untraded_child) and listing.listed_on < day < facts.left_on(n):
            q = share.eligible if share.vps is None else share.monthly_vps
            now[n] = Holding(q, q)
    return now


def _scale(share, divisor):
    return share.split if divisor else share.split * share.rights  # CI 5.2


def _with_children(now, actions, market, divisor, given=()):
    """`now` is in shares after the day's actions, and a spin-off's ratio counts those before them."""
    for spin_off in actions:
        parent, child = spin_off.security, spin_off.other
        if spin_off.method == "direct" and parent in now and child not in given:
            gained = now[parent].times(spin_off.ratio / _scale(market[parent], divisor))
            now = now | {child: now.get(child, Holding()).plus(gained)}
    return now


def _carried(facts, markets, held, actions, day, divisor):
    market, leaving = markets[day], {action.security for action in of_type(actions, *EXITS)}
    now = {n: holding.times(_scale(market[n], divisor)) for n, holding in held.items()}
    for merger in of_type(actions, "merger"):
        if merger.security in held and merger.other is not None and facts.is_listed(merger.other, day):
            if not market[merger.other].start:
                raise Impossible("the acquirer has no price")
            if not divisor or _mostly_shares(merger, facts, markets):
                gained = now[merger.security].times(merger.ratio)
                now[merger.other] = now.get(merger.other, Holding()).plus(gained)
    return {n: holding for n, holding in now.items() if n not in leaving}


def _mostly_shares(merger, facts, markets):
    """CI 5.1. The ratio counts the acquirer's shares on the ex-date, so its close follows its splits."""
    if not merger.amount:
        return True
    cum_day = shift(merger.ex_date, -1)
    day = merger.announced_on or cum_day
    if day not in markets or not (close := markets[day][merger.other].price):
        raise Impossible(f"the acquirer has no close on {day}")
    for since in trading_days(shift(day, 1), merger.ex_date):
        close /= markets[since][merger.other].split
    in_shares = close * merger.ratio
    return in_shares >= Fraction(3, 4) * (in_shares + in_nok(merger, facts, cum_day))


def _kept_after_losses(held, actions, market):
    value = sum(holding.shares * (market[n].previous or 0) for n, holding in held.items())
    lost = sum(
        held[a.security].shares * ((market[a.security].previous or 0) - a.price)
        for a in of_type(actions, "delisting")
        if a.price is not None and a.security in held
    )
    return 1 - lost / value if value else ONE


def _counting(now, market):
    return [(holding, market[n]) for n, holding in now.items() if market[n].treatment != "exclude"]


def _at_the_open(members, cash):
    """A newcomer has no previous price, and opens at what the terms of its spin-off or merger give."""
    return sum(h.shares * ((s.previous - cash(s)) * s.j if s.previous else s.start) for h, s in members)


def _over(top, bottom):
    return top / bottom if bottom else ONE


def _chain_growth(now, market):
    """IM 3.2, and A.2.3.5(1) for the fixing."""
    members = _counting(now, market)
    top = sum(h.shares * s.counted for h, s in members)
    bottom = {
        variant: _at_the_open(members, lambda s, part=part: part * (s.ordinary + s.special))
        for variant, part in REINVESTED.items()
    }
    fixing = _over(sum(h.shares * s.fixing for h, s in members), bottom["gross"])
    return {variant: _over(top, bottom[variant]) for variant in REINVESTED} | {"fixing": fixing}


def _divisor_growth(now, market):
    """CI 6. (IV + XD) / IV_prev is (value + dividends) / value at the open, as one divisor serves both."""
    members = _counting(now, market)
    top, bottom = sum(h.shares * s.counted for h, s in members), _at_the_open(members, lambda s: s.special)
    paid = sum(h.shares / s.split * s.ordinary for h, s in members if s.previous is not None)
    return {variant: _over(top + part * paid, bottom) for variant, part in REINVESTED.items()}


def _note(answers, facts, market, indices, day):
    answers.last_closed = day
    for n, share in market.items():
        if share.j != 1 or share.ordinary + share.special:
            answers.factors[n][day] = share.j, share.ordinary + share.special
    for code, (held, levels) in indices.items():
        for variant, level in (levels or {}).items():
            answers.levels[code, variant][day] = level
        value = {
            n: h.shares * market[n].counted * (market[n].treatment != "exclude") for n, h in held.items()
        }
        total = sum(value.values())
        if day >= facts.indices[code].base_date:
            answers.members[code, day] = {
                facts.names(n, day): (
                    h.shares,
                    h.shares / h.uncapped,
                    market[n].counted,
                    total and value[n] / total,
                )
                for n, h in held.items()
            }
