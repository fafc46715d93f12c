"""Records of any shape as one line of JSON."""

import json
from decimal import Decimal

import msgspec


def to_json(value: object) -> str:
    """Decimals are strings without an exponent, so that no reader rounds them."""
    plain = msgspec.to_builtins(value, builtin_types=(Decimal,), str_keys=True)
    return json.dumps(plain, separators=(",", ":"), default=lambda number: format(number, "f"))
