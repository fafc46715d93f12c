from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.reviews.capping import CappingMember, breaches, by_unit, cap, capping_factors, step_down
from domain.rulebook.reading import read_rulebook
from domain.values import arithmetic, tidy

OBX, OBOSX, OSEFX, SEAFOOD, SHIPPING = (
    read_rulebook(name).capping for name in ("obx", "obosx", "osefx", "seafood", "shipping")
)
SLACK = D("1e-25")


@pytest.fixture(autouse=True)
def _precision():
    with arithmetic():
        yield


def members(*values, outside=(), units=None):
    return [
        CappingMember(n, (units or {}).get(n, f"{n:03}"), n not in outside, D(v))
        for n, v in enumerate(values)
    ]


def percents(weights):
    return [round(weight * 100, 10) for weight in weights.values()]


@st.composite
def markets(draw, least=1):
    rules = draw(st.sampled_from([OBX, OBOSX, OSEFX, SEAFOOD, SHIPPING]))
    value = st.builds(lambda digits, power: D(digits) * 10**power, st.integers(1, 99), st.integers(0, 5))
    one = st.tuples(st.integers(0, 30), st.sampled_from([True, True, False]), value)
    drawn = draw(st.lists(one, min_size=least, max_size=40))
    per_issuer = rules.per == "issuer"
    return rules, [
        CappingMember(n, str(unit if per_issuer else n), *rest) for n, (unit, *rest) in enumerate(drawn)
    ]


@given(markets())
def test_capped_weights_sum_to_one_and_respect_every_limit(market):
    rules, given = market
    weights, scale = cap(given, rules)
    assert abs(sum(weights.values()) - 1) < SLACK
    assert min(weights.values()) >= 0
    units = by_unit(given, weights)
    assert max(units.values()) <= rules.highest * scale + SLACK
    above = {unit for unit, weight in units.items() if weight > rules.limit * scale + SLACK}
    if rules is OSEFX:
        assert sum(units[unit] for unit in above) <= D("0.36") * scale + SLACK
    else:
        assert above <= {next(iter(by_unit(given)))}
    if rules.non_eea:
        assert sum(weights[each.security] for each in given if not each.eea) <= rules.non_eea * scale + SLACK


@given(markets())
def test_members_under_their_limits_keep_their_proportions(market):
    rules, given = market
    weights, scale = cap(given, rules)
    units = by_unit(given, weights)
    factors = capping_factors(weights, {each.security: each.value for each in given})
    free = [each for each in given if units[each.unit] < rules.limit * scale - SLACK]
    inside = {round(factors[each.security], 18) for each in free if each.eea or not rules.non_eea}
    assert len(inside) <= 1
    assert max(factors.values()) == 1


@given(st.lists(st.integers(1, 400).map(lambda n: n**3), min_size=1, max_size=60))
def test_the_daily_procedure_always_ends_and_leaves_no_breach(values):
    weights = step_down(members(*values), OSEFX, OSEFX.as_needed)
    if weights is None:
        assert len(values) <= 22  # It runs out of issuers only if all are fixed: 23 * 4.5% is over 100%.
    else:
        assert abs(sum(weights.values()) - 1) < SLACK
        assert not breaches(sorted(weights.values(), reverse=True), OSEFX.as_needed)


def test_obx_caps_the_largest_the_others_and_the_non_eea_group():
    # 50 goes to 30, 14 to 15 and the non-EEA 12 to 10. The other 24 parts share 45.
    capped = cap(members(50, 14, 6, 5, 5, 4, 4, 12, outside=[7]), OBX)
    assert percents(capped.weights) == [30, 15, D("11.25"), D("9.375"), D("9.375"), D("7.5"), D("7.5"), 10]


def test_a_largest_member_outside_the_eea_keeps_the_higher_limit_from_the_others():
    capped = cap(members(40, 30, 5, 5, 5, 5, 5, 5, outside=[0]), OBX)
    assert percents(capped.weights) == [10, 15, *[D("12.5")] * 6]


def test_an_issuer_on_both_sides_of_the_eea_has_one_limit():
    # The group's 10% is shared 30:10. That leaves the first issuer 30 - 7.5 for its EEA line.
    given = members(30, 40, 10, 5, 5, 5, 5, outside=[0, 2], units={0: "A", 1: "A"})
    assert percents(cap(given, SEAFOOD).weights) == [D("7.5"), D("22.5"), D("2.5"), *[D("16.875")] * 4]


def test_limits_that_cannot_reach_the_whole_are_scaled_together():
    capped = cap(members(4, 3, 2, 1), OBOSX)
    assert tidy(capped.scale * D("0.84")) == 1
    assert [tidy(weight * 84) for weight in capped.weights.values()] == [30, 18, 18, 18]


@pytest.mark.parametrize(("first", "fifth"), [(60, D("6")), (90, D("4.5"))])
def test_a_fifth_issuer_joins_the_first_group_only_within_36_percent(first, fifth):
    # Of 1,000: five of 60 make 30%. Four of 90 already make the 36%.
    rest = (1000 - 4 * first - 60) / D(20)
    assert percents(cap(members(*[first] * 4, 60, *[rest] * 20), OSEFX).weights)[4] == fifth


@pytest.mark.parametrize(
    ("rule", "weights", "breached"),
    [
        (OBX, ["0.35", "0.20"], False),
        (OBX, ["0.3501", "0.20"], True),
        (OBX, ["0.35", "0.2001"], True),
        (OSEFX, ["0.1"] * 4 + ["0.05"] * 12, False),
        (OSEFX, ["0.1001"], True),
        (OSEFX, ["0.09"] * 4 + ["0.0501"], True),
    ],
)
def test_a_weight_on_its_threshold_is_no_breach(rule, weights, breached):
    assert breaches([D(weight) for weight in weights], rule.as_needed) is breached


def test_the_daily_procedure_fixes_the_smallest_of_those_above_five_percent():
    # 4 * 8.75 + 6 is 41%. The 6 goes to 4.5, and the other 94 parts share 95.5.
    weights = step_down(members(*["8.75"] * 4, 6, *["2.95"] * 20), OSEFX, OSEFX.as_needed)
    assert weights[4] == D("0.045")
    assert tidy(weights[0]) == tidy(D("8.75") / 94 * D("0.955"))
