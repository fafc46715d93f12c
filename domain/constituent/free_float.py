"""Free float: which holdings restrict it (IM 2.3.3, CI 7.2), and how it is rounded to a factor."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from itertools import combinations

from domain.constituent.aggregate import Constituent
from domain.constituent.shareholders import Shareholder, Shareholders
from domain.rulebook.model import FreeFloatRule
from domain.values import ONE, ZERO, tidy

FIVE, TEN = Decimal("0.05"), Decimal("0.10")
PERCENT, FIFTEEN = Decimal("0.01"), Decimal("0.15")


def restrictions(register: Shareholders, rule: FreeFloatRule) -> dict[str, str]:
    """The holders whose shares are not free, each with the first reason that applies."""
    found = _custom_indices(register) if rule == "custom-indices" else _index_methodology(register)
    treasury = [(each, "treasury shares") for each in register if each.holder_type == "treasury"]
    return {each.holder: reason for each, reason in reversed([*treasury, *found])}


def _index_methodology(register: Shareholders) -> Iterator[tuple[Shareholder, str]]:
    largest = sorted(register, key=lambda each: (-each.holding, each.holder))[:10]
    portfolio = ("fund", "pension_fund", "insurance", "nominee")
    stakes = [each for each in largest if each.holder_type not in (*portfolio, "treasury")]
    for each in largest:
        if each.holder_type == "government":
            yield each, "a government holding"
        if each.holder_type == "insider" or each.on_board:
            yield each, "an insider, or represented on the board"
        if each.cross_holding:
            yield each, "a cross holding"
        if each.locked:
            yield each, "unlikely to be offered in the market"
        if each.same_industry and each.holding > TEN:
            yield each, "above 10%, held in the same industry group"
    yield from ((each, "a stake above 30%") for each in stakes if each.holding > Decimal("0.30"))
    large = [each for each in stakes if each.holding > TEN]
    for pair in combinations(large, 2):
        if sum(each.holding for each in pair) > Decimal("0.40"):
            yield from ((each, "one of two stakes above 10% that together pass 40%") for each in pair)
    if len(large) >= 3 and sum(each.holding for each in large) > Decimal("0.50"):
        yield from ((each, "one of the stakes above 10% that together pass 50%") for each in large)


def _custom_indices(register: Shareholders) -> Iterator[tuple[Shareholder, str]]:
    groups: defaultdict[str, list[Shareholder]] = defaultdict(list)
    for each in register:
        if each.holding >= FIVE and each.holder_type not in ("fund", "pension_fund", "nominee"):
            yield each, "a single holder of 5% or more"
        elif each.holding >= FIVE and each.on_board:
            yield each, "a fund with 5% or more and a seat in a governing body"
        if each.concert:
            groups[f"parties acting in concert ({each.concert})"].append(each)
        if each.holder_type in ("insider", "employees"):
            groups["employees, management and board"].append(each)
    for name, group in groups.items():
        if sum(each.holding for each in group) >= FIVE:
            yield from ((each, f"{name} with 5% or more together") for each in group)


def measure(register: Shareholders, rule: FreeFloatRule, treasury: Decimal | None = None) -> Decimal:
    """The free part of the shares outside treasury, which are left out of the index shares already.

    `treasury` is the part of all shares that is recorded as such. The list need not repeat it.
    """
    if treasury is not None:
        treasury = treasury or _in_treasury(register)
        register = tuple(each for each in register if each.holder_type != "treasury")
    restricted = restrictions(register, rule)
    free = ONE - sum((each.holding for each in register if each.holder in restricted), treasury or ZERO)
    return tidy(free / (ONE - (treasury or _in_treasury(register)))) if free > 0 else ZERO


def _in_treasury(register: Shareholders) -> Decimal:
    return sum((each.holding for each in register if each.holder_type == "treasury"), ZERO)


def register_in_force(constituent: Constituent, day: date) -> date | None:
    """The date of the latest list of shareholders, unless the free float has been given directly since."""
    listed = max((dated for dated in constituent.registers if dated <= day), default=None)
    changes = constituent.changes.items()
    if listed and any(listed <= since <= day and facts.free_float is not None for since, facts in changes):
        return None
    return listed


def measured_free_float(
    constituent: Constituent, day: date, rule: FreeFloatRule, treasury: Decimal | None = None
) -> Decimal:
    if constituent.registers and (listed := register_in_force(constituent, day)):
        return measure(constituent.registers[listed], rule, treasury)
    return constituent.profile_on(day).free_float


def of_listed_shares(constituent: Constituent, day: date, rule: FreeFloatRule, treasury: Decimal) -> Decimal:
    """CI 7.2: the free part of all shares, among which those in treasury are free while under 5%."""
    if not treasury and (listed := register_in_force(constituent, day)):
        treasury = _in_treasury(constituent.registers[listed])
    outside = measured_free_float(constituent, day, rule, treasury) * (ONE - treasury)
    return tidy(outside + (treasury if tidy(treasury) < FIVE else ZERO))


def rounded(free_float: Decimal, rule: FreeFloatRule) -> Decimal:
    if rule == "none":
        return ONE
    if rule == "custom-indices":
        return (free_float / FIVE).to_integral_value(ROUND_HALF_UP) * FIVE
    if free_float > FIFTEEN:
        return (free_float / FIVE).to_integral_value(ROUND_CEILING) * FIVE
    return free_float.quantize(PERCENT, ROUND_FLOOR)


def free_float_factor(
    constituent: Constituent, day: date, rule: FreeFloatRule, treasury: Decimal | None = None
) -> Decimal:
    return rounded(measured_free_float(constituent, day, rule, treasury), rule)
