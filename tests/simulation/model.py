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
    indices = {code: ({}, None, {}, {}) for code in facts.indices}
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


def _index_day(facts, markets, code, day, held, levels, ordered, offsets):
    """`ordered` is what it would hold with no spin-off at 0, and `offsets` what it holds of those."""
    index, market, actions = facts.indices[code], markets[day], facts.actions_on(day)
    if day < index.base_date:
        return {}, None, {}, {}
    if index.base_date < facts.first_day:
        raise Impossible(f"{code} starts before the prices")
    divisor, is_base = index.rulebook == "manual-divisor", day == index.base_date
    if index.rulebook in ("all-share", "sector"):
        ordered = _daily(facts, market, index, day)
        ordered = ordered if is_base else _with_children(ordered, market)
    elif given := facts.compositions.get((code, day)):
        ordered = {n: Holding(shares * (factor or 1), shares) for n, (shares, factor) in given.items()}
        ordered = _with_children(ordered, market, given)
        founded = {child for child, _ in offsets} | {each[0] for n in given for each in market[n].children}
        for n in given:
            price = market[n].price if is_base else market[n].start
            if not facts.is_listed(n, day) or price is None or (price == 0 and n not in founded):
                raise Impossible(f"security {n} is given to {code} on {day}, with no listing or no price")
    else:
        ordered = _with_children(_carried(facts, markets, ordered, actions, day, divisor), market)
    now, offsets = _at_zero(facts, ordered, offsets if levels else None, market, day, divisor, is_base)
    unfit = {a.other for a in actions if a.method == "direct" and facts.listings[a.other].kind != "share"}
    ordered = {n: holding for n, holding in ordered.items() if n not in unfit}
    if not now:
        return {}, None, ordered, offsets
    if levels is None:
        return now, dict.fromkeys(variants(index), index.base_value), ordered, offsets
    kept = _kept_after_losses(facts, held, actions, market)
    growth = _divisor_growth(now, market) if divisor else _chain_growth(now, market)
    return (
        now,
        {v: levels["gross" if v == "fixing" else v] * kept * growth[v] for v in levels},
        ordered,
        offsets,
    )


def _at_zero(facts, ordered, earlier, market, day, divisor, is_base):
    """A child at 0 is held for the parent shares that bear the fall, and for no others."""
    zero = [
        n for n, s in market.items() if (s.price if is_base else s.start) == 0 and facts.is_listed(n, day)
    ]
    now, offsets = {n: holding for n, holding in ordered.items() if n not in zero}, {}
    for child in sorted(zero, key=lambda n: not market[n].children):
        own = {
            p: h.times(_scale(market[child], divisor)) for (c, p), h in (earlier or {}).items() if c == child
        }
        for parent, share in {} if earlier is None else market.items():
            if ratio := sum(ratio for each, ratio, _ in share.children if each == child):
                own.pop(parent, None)
                if parent in now and not (share.treatment and share.start):
                    own[parent] = now[parent].times(ratio)
        for parent, holding in own.items():
            offsets[child, parent], now[child] = holding, now.get(child, Holding()).plus(holding)
    return now, offsets


def _daily(facts, market, index, day):
    now, is_base = {}, day == index.base_date
    for n, share in market.items():
        listing, priced = facts.listings[n], share.price if is_base else share.previous
        fits = listing.kind == "share" and share.gics and share.gics.startswith(index.gics or "")
        if fits and priced and (is_base or listing.listed_on < day) and facts.is_listed(n, day):
            q = share.eligible if share.vps is None else share.monthly_vps
            now[n] = Holding(q, q)
    return now


def _scale(share, divisor):
    return share.split if divisor else share.split * share.rights  # CI 5.2


def _with_children(now, market, given=()):
    for parent in sorted(market, key=lambda n: market[n].start == 0):
        for child, ratio, is_new in market[parent].children:
            if is_new and parent in now and child not in given:
                now = now | {child: now.get(child, Holding()).plus(now[parent].times(ratio))}
    return now


def _carried(facts, markets, held, actions, day, divisor):
    market, leaving = markets[day], {action.security for action in of_type(actions, *EXITS)}
    now = {n: holding.times(_scale(market[n], divisor)) for n, holding in held.items()}
    for merger in of_type(actions, "merger"):
        if merger.security in held and merger.other is not None and facts.is_listed(merger.other, day):
            if divisor and facts.listings[merger.other].kind != "share":
                continue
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


def _kept_after_losses(facts, held, actions, market):
    value = sum(holding.shares * (market[n].previous or 0) for n, holding in held.items())
    lost = sum(
        held[a.security].shares * ((market[a.security].previous or 0) - a.price)
        for a in of_type(actions, "delisting")
        if a.price is not None and a.security in held
    )
    for merger in of_type(actions, "merger"):  # A spin-off at 0 leaves at the offer.
        if merger.security in held and market[merger.security].previous == 0:
            cash = in_nok(merger, facts, shift(merger.ex_date, -1)) if merger.amount else ZERO
            paid = 0 if merger.other is None else merger.ratio * (market[merger.other].start or 0)
            lost -= held[merger.security].shares * (cash + paid)
    return 1 - lost / value if value else ONE


def _counting(now, market):
    return [(holding, market[n]) for n, holding in now.items() if not market[n].is_excluded]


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
    for code, (held, levels, *_) in indices.items():
        for variant, level in (levels or {}).items():
            answers.levels[code, variant][day] = level
        value = {n: h.shares * market[n].counted * (not market[n].is_excluded) for n, h in held.items()}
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
