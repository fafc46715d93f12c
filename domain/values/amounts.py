"""The shapes that figures come in."""

from decimal import Decimal
from typing import Literal, get_args

from domain.values.events import SecurityId

Amounts = dict[SecurityId, Decimal]
Variant = Literal["gross", "price", "net", "fixing"]
VARIANTS: tuple[Variant, ...] = get_args(Variant)


PublishedLevels = dict[str, dict[Variant, Decimal]]
