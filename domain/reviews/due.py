"""Which reviews and cappings a day's close calls for."""

from collections.abc import Iterator
from datetime import date

from domain.actions.issues import Issue, RightsIssue
from domain.actions.spin_offs import Detachment
from domain.adjustments import AddMember
from domain.calculation.holdings import given_basket
from domain.calculation.index_day import IndexDay
from domain.calculation.ratio import UNCHANGED
from domain.calculation.state import Amounts
from domain.calculation.step import ClosedDay
from domain.calendar import month_start
from domain.events import SecurityId
from domain.index import Composition
from domain.numbers import ONE, ZERO, tidy
from domain.reviews.capping import Capped, Member, breaches, by_unit, cap, capping_factors, step_down
from domain.reviews.decisions import IndexCapped, ReviewHeld, Trigger, Verdict
from domain.reviews.liquidity import History
from domain.reviews.schedule import review_cut_off_on
from domain.reviews.selection import Review, TooLittleData
from domain.rulebook import Capping, Stepwise


def hold_review(today: IndexDay, day: ClosedDay, history: History, effective: date) -> ReviewHeld:
    verdicts: tuple[Verdict, ...] = ()
    shortage: str | None = "its rulebook selects nothing, and no composition is given"
    if today.rules.selection:
        try:
            verdicts, shortage = Review(today.index, day, history).verdicts(), None
        except TooLittleData as cause:
            shortage = str(cause)
    return ReviewHeld(
        index=today.index.code,
        decided_on=day.date,
        effective_on=effective,
        section=today.rules.source,
        verdicts=verdicts,
        shortage=shortage,
    )


def opening_due(today: IndexDay, day: ClosedDay, history: History) -> Iterator[ReviewHeld]:
    """Without an opening composition, an index selects as if its base date were a cut-off."""
    if today.rules.shares == "periodic" and not day.book.composition(today.index, day.date):
        yield hold_review(today, day, history, day.date)


def opening_capping_due(today: IndexDay, day: ClosedDay, history: History) -> Iterator[IndexCapped]:
    if not (rules := today.rules.capping):
        return
    if composition := day.book.composition(today.index, day.date):
        if composition.factors is None:
            basket = given_basket(composition, {}, today.index, today.rules, day.opening)
            yield from cap_shares(today, day, rules, basket.uncapped, day.date, "opening")
    elif pending := today.state.pending.get(day.date):
        yield from cap_shares(today, day, rules, pending.basket.uncapped, day.date, "opening")


def review_due(today: IndexDay, day: ClosedDay, history: History) -> Iterator[ReviewHeld]:
    if dates := review_cut_off_on(today.rules.schedule, day.date, day.book.calendar):
        yield hold_review(today, day, history, dates.effective)


def capping_due(today: IndexDay, day: ClosedDay, history: History) -> Iterator[IndexCapped]:
    if not (rules := today.rules.capping):
        return
    calendar, state = day.book.calendar, today.state
    ahead = [calendar.shift(day.date, n) for n in range(1, rules.lag + 1)]
    last, busy = ahead[-1], False
    for effective in sorted({*ahead, *(pending for pending in state.pending if pending <= last)}):
        composition, pending = day.book.composition(today.index, effective), state.pending.get(effective)
        busy = busy or bool(composition or pending)
        if composition:
            if composition.factors is None and effective not in state.factors:
                yield from _cap_composition(today, day, rules, composition, can_wait=effective > ahead[0])
        elif pending and not pending.capped:
            yield from cap_shares(today, day, rules, pending.basket.uncapped, effective, "review")
        elif effective == last and not pending:
            entrants = _entrants(today, day, effective) if rules.on_entry else {}
            if entrants or (last.month in rules.months and last == calendar.on_or_after(month_start(last))):
                busy, shares = True, state.basket.uncapped | entrants
                yield from cap_shares(today, day, rules, shares, last, "entry" if entrants else "scheduled")
    if not busy:
        yield from _as_needed(today, day, rules, last)


def members_of(shares: Amounts, day: ClosedDay, rules: Capping) -> list[Member]:
    """Those with a value, at their real closes."""
    book, prices = day.book, day.state.market.prices
    return [
        Member(
            security,
            book.issuer(security, day.date) if rules.per == "issuer" else _sorting_name(security, day),
            rules.non_eea is None or book.constituents[security].is_eea(day.date),
            value,
        )
        for security, q in shares.items()
        if (value := q * prices.get(security, ZERO))
    ]


def _sorting_name(security: SecurityId, day: ClosedDay) -> str:
    name = day.book.constituents[security].name_on(day.date)
    return f"{name.isin or ''} {name.ticker} {security}"


def cap_shares(
    today: IndexDay, day: ClosedDay, rules: Capping, uncapped: Amounts, effective: date, trigger: Trigger
) -> Iterator[IndexCapped]:
    if members := members_of(uncapped, day, rules):
        yield _capping(today, day, rules, members, cap(members, rules), effective, trigger)


def _capping(
    today: IndexDay,
    day: ClosedDay,
    rules: Capping,
    members: list[Member],
    capped: Capped,
    effective: date,
    trigger: Trigger,
) -> IndexCapped:
    values = {member.security: member.value for member in members}
    total = sum(values.values(), ZERO)
    factors = capping_factors(capped.weights, values)
    for parent, child in _valueless_children(day, effective):
        if parent in factors:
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


def _cap_composition(
    today: IndexDay, day: ClosedDay, rules: Capping, composition: Composition, can_wait: bool
) -> Iterator[IndexCapped]:
    """Its shares are those after the actions up to its date, so these are undone to match today's closes."""
    effective, prices = composition.effective_on, day.state.market.prices
    children = {child for _, child in _valueless_children(day, effective)}
    if can_wait and any(security not in prices for security in composition.shares.keys() - children):
        return
    shares = {}
    for security, q in composition.shares.items():
        ratio = UNCHANGED
        for action in day.book.constituents[security].history:
            terms = action.terms
            worthless = isinstance(terms, RightsIssue) and terms.price >= prices.get(security, ZERO)
            if isinstance(terms, Issue) and day.date < action.ex_date <= effective and not worthless:
                ratio = ratio.times(terms.ratio())
        shares[security] = ratio.inverse().of(q)
    yield from cap_shares(today, day, rules, shares, effective, "composition")


def _entrants(today: IndexDay, day: ClosedDay, effective: date) -> Amounts:
    entries = (each for each in day.book.adjustments(today.index, effective) if isinstance(each, AddMember))
    listed = day.state.market.is_listed
    return {
        each.security: each.uncapped(today.rules, day.opening) for each in entries if listed(each.security)
    }


def _as_needed(today: IndexDay, day: ClosedDay, rules: Capping, effective: date) -> Iterator[IndexCapped]:
    rule, basket = rules.as_needed, today.state.basket
    if rule is None or not (held := members_of(basket.shares, day, rules)):
        return
    values = list(by_unit(held).values())
    total = sum(values, ZERO)
    if not breaches([value / total for value in values], rule):
        return
    members = members_of(basket.uncapped, day, rules)
    capped = cap(members, rules)
    if capped.scale != ONE:  # The members are too few for any capping to help.
        return
    if isinstance(rule, Stepwise) and (weights := step_down(held, rules, rule)):
        capped = Capped(weights)
    yield _capping(today, day, rules, members, capped, effective, "as needed")
