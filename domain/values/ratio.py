"""A ratio of shares, kept as `new:old` so that a third is never rounded before it is used."""

from decimal import Decimal
from typing import NamedTuple

from domain.values.numbers import ONE


class Ratio(NamedTuple):
    new: Decimal = ONE
    old: Decimal = ONE

    def of(self, number: Decimal) -> Decimal:
        return number if self.new == self.old else number * self.new / self.old

    def times(self, other: "Ratio") -> "Ratio":
        return self if other is UNCHANGED else Ratio(self.new * other.new, self.old * other.old)

    def inverse(self) -> "Ratio":
        return self if self is UNCHANGED else Ratio(self.old, self.new)


UNCHANGED = Ratio()
