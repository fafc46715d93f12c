"""Quick and rough arithmetic. Nearly every figure is far from any threshold, and needs no more."""

from collections.abc import Mapping
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from math import log
from operator import truediv
from typing import TypeVar

Key = TypeVar("Key")

_ROUGH = Context(prec=5, traps=[])
"""It raises nothing for a price of 0."""
_MARGIN = Decimal("0.001")
_USUAL_SPLITS = tuple(Fraction(*each) for each in ((5, 4), (4, 3), (3, 2), (5, 3), (5, 2)))


def outliers(after: Mapping[Key, Decimal], before: Mapping[Key, Decimal], limit: Decimal) -> list[Key]:
    """Those that have moved by about `limit`, a fraction, or more. Dividing to five digits is quicker
    than making floats."""
    low, high = 1 - limit + _MARGIN, 1 + limit - _MARGIN
    values = after.values()
    earlier = before.values() if list(before) == list(after) else map(before.get, after, values)
    with localcontext(_ROUGH):
        ratios = list(map(truediv, values, earlier))
        if not ratios or low < min(ratios) <= max(ratios) < high:
            return []
        return [
            key
            for key, ratio in zip(after, ratios, strict=True)
            if not low < ratio < high and before.get(key)
        ]


def distance(one: Decimal | Fraction | float, other: Decimal | Fraction | float = 1) -> float:
    """How far apart two ratios are. A halving is as far as a doubling."""
    return abs(log(float(one) / float(other)))


def bears_out(move: Decimal, ratio: Decimal, tolerance: Decimal) -> bool:
    """Whether a price moved by this ratio, give or take a day's trading, and clearly did not stand still."""
    return distance(move, ratio) < min(distance(ratio) / 3, 3 * float(tolerance))


def like_a_split(move: Decimal, tolerance: Decimal) -> Fraction | None:
    """The new shares for each old one that would move a price so, if a company would choose that ratio."""
    larger = float(max(move, 1 / move))
    ratio = min((*_USUAL_SPLITS, Fraction(max(2, round(larger)))), key=lambda each: distance(each, larger))
    if distance(ratio, larger) > float(tolerance) * (1 if ratio < 2 else 2):
        return None
    if move < 1:
        return ratio
    return 1 / ratio if ratio.denominator == 1 else None  # A reverse split joins whole shares.
