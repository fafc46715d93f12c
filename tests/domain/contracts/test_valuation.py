"""The published values are from Hull, Options, Futures, and Other Derivatives."""

from decimal import Decimal

import pytest

from domain.contracts.valuation import Assumptions, Option, fair_value, implied_volatility, tree_value
from domain.values import round_half_up

PUT, VOLATILITY = Option(Decimal(50), is_call=False, american=True), Decimal("0.4")


def months(number):
    return Decimal(str(number)) / 12


FIVE_MONTHS = Assumptions(Decimal(50), Decimal("0.1"), months(5))


@pytest.mark.parametrize(("steps", "published"), [(5, "4.49"), (30, "4.263"), (500, "4.283")])
def test_hulls_american_put(steps, published):
    assert tree_value(PUT, FIVE_MONTHS, VOLATILITY, steps).quantize(Decimal(published)) == Decimal(published)


def test_hulls_american_put_with_a_dividend():
    assumptions = FIVE_MONTHS._replace(price=Decimal(52), dividends=[(months(3.5), Decimal("2.06"))])
    assert round_half_up(tree_value(PUT, assumptions, VOLATILITY, 5), 4) == Decimal("4.4404")


def test_hulls_forward_on_a_share_with_dividends():
    dividends = [(months(month), Decimal("0.75")) for month in (3, 6, 9)]
    value = fair_value(Assumptions(Decimal(50), Decimal("0.08"), months(10), dividends))
    assert round_half_up(value, 2) == Decimal("51.14")


def test_european_options_keep_put_call_parity():
    call, put = (
        tree_value(Option(Decimal(45), is_call), FIVE_MONTHS, VOLATILITY, 40) for is_call in (True, False)
    )
    assert abs(call - put - (50 - 45 * (-months(5) / 10).exp())) < Decimal("1e-20")


def test_a_binary_call_and_put_together_are_worth_the_discounted_payout():
    both = (Option(Decimal(45), is_call, binary=True) for is_call in (True, False))
    total = sum(tree_value(option, FIVE_MONTHS, VOLATILITY, 40) for option in both)
    assert abs(total - (-months(5) / 10).exp()) < Decimal("1e-20")


def test_hulls_premium_implies_hulls_volatility():
    assert round_half_up(implied_volatility(PUT, FIVE_MONTHS, Decimal("4.263"), 30), 3) == VOLATILITY


@pytest.mark.parametrize("premium", [9, 10, 60])
def test_no_volatility_gives_a_premium_outside_what_a_put_can_be_worth(premium):
    assert implied_volatility(PUT, FIVE_MONTHS._replace(price=Decimal(40)), Decimal(premium), 30) is None
