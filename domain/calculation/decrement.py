"""A decrement index: `I = I_prev * (U/U_prev - rate*n/365) - points*n/365`, and never below 0.

It holds what its parent `U` holds and values that in the parent's way, so its own links give
`I_prev * U/U_prev`. That also holds on a day when the parent is rebased.
"""

from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from domain.calculation.levels import CHAINED, Levels, Valuation
from domain.rulebook.model import Rulebook
from domain.rulebook.weighting import Decrement, Weighting
from domain.values import ZERO, Variant

YEAR = 365


class Charge(NamedTuple):
    """What one variant gives up on a day."""

    previous: Decimal
    rate: Decimal
    """With that of a parent which has a decrement too."""
    points: Decimal
    days: int

    @property
    def amount(self) -> Decimal:
        return (self.previous * self.rate + self.points) * self.days / YEAR

    def as_rate(self) -> Decimal:
        return self.rate + self.points / self.previous if self.previous else Decimal(YEAR)


Charges = dict[Variant, Charge]


def valued_as(parent: Rulebook, own: Rulebook) -> Rulebook:
    """The parent's method and taxes, under the index's own name."""
    return replace(
        parent,
        title=own.title,
        source=own.source,
        variants=tuple(each for each in own.variants if each != "fixing" or parent.method == "chain")
        or ("gross",),
        shares="parent",
        defines_segment=False,
        excluded_dividends=parent.takes_excluded_dividends,
        treasury="deducted",
        selection=None,
        schedule=None,
        capping=None,
        weighting=Weighting(),
        decrement=own.decrement,
    )


def charges(rule: Decrement, previous: Levels, days: int, parents: Charges | None) -> Charges:
    rate, points = rule.rate or ZERO, rule.points or ZERO
    found = {
        variant: Charge(
            previous[variant], rate + (parents[variant].as_rate() if parents else ZERO), points, days
        )
        for variant in CHAINED
    }
    found["fixing"] = found["gross"]  # A.2.3.5(1): it chains from the previous gross close.
    return found


def less(valuation: Valuation, due: Charges) -> Valuation:
    """Its divisor would not give its level, so it has none."""
    levels = {variant: max(ZERO, level - due[variant].amount) for variant, level in valuation.levels.items()}
    return Valuation(levels, valuation.value)
