"""Which cappings a day's close calls for, and on which members."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.actions.issues import Issue, RightsIssue
from domain.actions.spin_offs import Detachment
from domain.adjustments import AddMember
from domain.calculation.holdings import given_basket
from domain.calculation.index_day import IndexDay
from domain.calculation.ratio import UNCHANGED
from domain.calculation.state import Amounts
from domain.calculation.step import ClosedDay
from domain.calendar import month_start
from domain.decision import Stage
from domain.events import SecurityId
from domain.index import Composition
from domain.numbers import ONE, ZERO, tidy
from domain.reviews.capping import Capped, Member, breaches, cap, capping_factors, step_down
from domain.reviews.decisions import IndexCapped, Trigger
from domain.rulebook import Capping, Stepwise


def opening_capping_due(today: IndexDay, day: ClosedDay) -> Iterator[IndexCapped]:
    if not (rules := today.rules.capping):
        return
    if composition := day.book.composition(today.index, day.date):
        if composition.factors is None:
            basket = given_basket(composition, {}, today.index, today.rules, day.opening)
            yield from cap_shares(today, day, rules, basket.uncapped, day.date, "opening")
    elif pending := today.state.pending.get(day.date):
        yield from cap_shares(today, day, rules, pending.basket.uncapped, day.date, "opening")


def capping_due(today: IndexDay, day: ClosedDay) -> Iterator[IndexCapped]:
    if not (rules := today.rules.capping):
        return
    calendar, state = day.book.calendar, today.state
    ahead = [calendar.shift(day.date, n) for n in range(1, rules.lag + 1)]
    last, busy = ahead[-1], False
    for effective in sorted({*ahead, *(pending for pending in state.pending if pending <= last)}):
        composition, pending = day.book.composition(today.index, effective), state.pending.get(effective)
        busy = busy or bool(composition or pending)
        entrants = _entrants(today, day, effective) if rules.on_entry else {}
        if composition:
            if composition.factors is None and effective not in state.factors:
                shares = _as_at_this_close(today, day, composition, can_wait=effective > ahead[0])
                yield from cap_shares(
                    today, day, rules, shares and entrants | shares, effective, "composition"
                )
        elif pending and not pending.capped:
            trigger: Trigger = "entry" if entrants else "review"
            yield from cap_shares(today, day, rules, entrants | pending.basket.uncapped, effective, trigger)
        elif effective == last and (entrants or (not pending and _is_scheduled(last, rules, day))):
            busy, shares = True, entrants | (pending or state).basket.uncapped
            yield from cap_shares(today, day, rules, shares, last, "entry" if entrants else "scheduled")
    if not busy:
        yield from _as_needed(today, day, rules, last)


def cap_by_hand(today: IndexDay, day: ClosedDay, limits: Capping, effective: date) -> Iterator[IndexCapped]:
    """The event keeps the limits, so that it can be held against corrected facts like any other capping."""
    members = (today.state.pending.get(effective) or today.state).basket.uncapped
    for capping in cap_shares(today, day, limits, members, effective, "by hand"):
        yield replace(capping, limits=limits)


def hand_cappings_due(today: IndexDay, day: ClosedDay) -> Iterator[IndexCapped]:
    """Those that were ordered on this close, unless a composition has since been given for their day."""
    for ordered in day.book.decisions_at(day.date, Stage.CAPPING_BY_HAND, today.index.code):
        replaced = day.book.composition(today.index, ordered.effective_on)
        if isinstance(ordered, IndexCapped) and ordered.limits and not replaced:
            yield from cap_by_hand(today, day, ordered.limits, ordered.effective_on)


def cap_shares(
    today: IndexDay, day: ClosedDay, rules: Capping, uncapped: Amounts, effective: date, trigger: Trigger
) -> Iterator[IndexCapped]:
    if members := _members(uncapped, day, rules):
        yield _capping(today, day, rules, uncapped, cap(members, rules), effective, trigger)


def _is_scheduled(effective: date, rules: Capping, day: ClosedDay) -> bool:
    return effective.month in rules.months and effective == day.book.calendar.on_or_after(
        month_start(effective)
    )


def _values(shares: Amounts, day: ClosedDay) -> Amounts:
    """Those with a value, at their real closes."""
    prices = day.state.market.prices
    return {security: value for security, q in shares.items() if (value := q * prices.get(security, ZERO))}


def _members(shares: Amounts, day: ClosedDay, rules: Capping) -> list[Member]:
    members = []
    for security, value in _values(shares, day).items():
        constituent = day.book.constituents[security]
        if rules.per == "issuer":
            unit = day.book.issuers(day.date)[security]
        else:  # Units of equal value rank by their names.
            name = constituent.name_on(day.date)
            unit = f"{name.isin or ''} {name.ticker}"
        members.append(Member(security, unit, rules.non_eea is None or constituent.is_eea(day.date), value))
    return members


def _capping(
    today: IndexDay,
    day: ClosedDay,
    rules: Capping,
    uncapped: Amounts,
    capped: Capped,
    effective: date,
    trigger: Trigger,
) -> IndexCapped:
    values = _values(uncapped, day)
    total = sum(values.values(), ZERO)
    factors = capping_factors(capped.weights, values)
    for parent, child in _valueless_children(day, effective):
        if parent in factors and child in uncapped:
            factors.setdefault(child, factors[parent])
    return IndexCapped(
        index=today.index.code,
        decided_on=day.date,
        effective_on=effective,
        section=rules.section or today.rules.source,
        trigger=trigger,
        uncapped_weights={security: tidy(value / total) for security, value in values.items()},
        weights={security: tidy(weight) for security, weight in capped.weights.items()},
        factors=factors,
        limits_scaled_by=tidy(capped.scale),
    )


def _valueless_children(day: ClosedDay, effective: date) -> Iterator[tuple[SecurityId, SecurityId]]:
    """Spin-offs whose value is still in their parent's close, and which so share its factor."""
    market = day.state.market
    if market.untraded:
        yield from ((each.parent, each.child) for each in market.spin_offs if each.child in market.untraded)
    for coming in day.book.calendar.days(day.book.calendar.shift(day.date, 1), effective):
        for action in day.book.actions_due(coming):
            terms = action.terms
            if isinstance(terms, Detachment) and terms.method == "direct" and terms.other:
                yield action.security, terms.other


def _as_at_this_close(today: IndexDay, day: ClosedDay, composition: Composition, can_wait: bool) -> Amounts:
    """Its shares are those after the actions up to its date, so these are undone to match today's closes.

    Nothing, if a member has no price yet and a later close will do.
    """
    effective, prices = composition.effective_on, day.state.market.prices
    children = {child for _, child in _valueless_children(day, effective)}
    if can_wait and any(security not in prices for security in composition.shares.keys() - children):
        return {}
    shares = {}
    for security, q in composition.shares.items():
        ratio, price = UNCHANGED, prices.get(security, ZERO)
        for action in day.book.constituents[security].history:
            terms = action.terms
            idle = isinstance(terms, RightsIssue) and (
                terms.price >= price or today.rules.method == "divisor"
            )
            if isinstance(terms, Issue) and day.date < action.ex_date <= effective and not idle:
                ratio = ratio.times(terms.ratio())
        shares[security] = ratio.inverse().of(q)
    return shares


def _entrants(today: IndexDay, day: ClosedDay, effective: date) -> Amounts:
    entries = (each for each in day.book.adjustments(today.index, effective) if isinstance(each, AddMember))
    listed = day.state.market.is_listed
    return {
        each.security: each.uncapped(today.rules, day.opening) for each in entries if listed(each.security)
    }


def _as_needed(today: IndexDay, day: ClosedDay, rules: Capping, effective: date) -> Iterator[IndexCapped]:
    rule, basket = rules.as_needed, today.state.basket
    if rule is None or _plainly_too_few(len(basket.shares), rules):
        return
    if not breaches(_unit_weights(basket.shares, day, rules), rule):
        return
    capped = cap(_members(basket.uncapped, day, rules), rules)
    if tidy(capped.scale) != ONE:  # Too few issuers, or too few in the EEA.
        return
    if isinstance(rule, Stepwise) and (
        weights := step_down(_members(basket.shares, day, rules), rules, rule)
    ):
        capped = Capped(dict.fromkeys(capped.weights, ZERO) | weights)
    yield _capping(today, day, rules, basket.uncapped, capped, effective, "as needed")


def _plainly_too_few(members: int, rules: Capping) -> bool:
    """No capping can help such an index, and trying one at every close would only take time."""
    may_widen = rules.first_group and rules.first_group.total is not None
    return not may_widen and tidy(rules.reach(members)) < ONE


def _unit_weights(shares: Amounts, day: ClosedDay, rules: Capping) -> Iterator[Decimal]:
    """The largest first. This runs on every close, so it works out no more than is asked for."""
    by_security = _values(shares, day)
    values: Iterable[Decimal] = by_security.values()
    if rules.per == "issuer":
        issuers, sums = day.book.issuers(day.date), dict[str, Decimal]()
        for security, value in by_security.items():
            issuer = issuers[security]
            sums[issuer] = sums[issuer] + value if issuer in sums else value
        values = sums.values()
    total = sum(values, ZERO)
    return (value / total for value in sorted(values, reverse=True))
