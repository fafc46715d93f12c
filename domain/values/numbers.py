"""Precision, rounding and the spelling of numbers."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal, localcontext

ZERO = Decimal(0)
ONE = Decimal(1)
_CENT = Decimal("0.01")

_ARITHMETIC = Context(prec=34, rounding=ROUND_HALF_EVEN)
_HALF_UP = Context(prec=34, rounding=ROUND_HALF_UP)
# Figures drop the last working digits, so that 1124.545 reached by way of a third is still a half.
_FIGURE = Context(prec=20, rounding=ROUND_HALF_UP)
# Finding a context's method takes as long as calling it, and these are called for every figure.
_shortened, _rounded, _spelled = _FIGURE.normalize, _FIGURE.plus, _FIGURE.to_sci_string
_add, _quantize = _ARITHMETIC.add, _HALF_UP.quantize


def arithmetic() -> AbstractContextManager[Context]:
    """The context of every calculation, whatever the calling program has set for itself."""
    return localcontext(_ARITHMETIC)


def figure(number: Decimal) -> str:
    """A calculated number as it is stored: twenty significant digits and no exponent."""
    text = _spelled(short := _shortened(number))  # Twice as quick as `format`.
    return format(short, "f") if "E" in text else text


def tidy(number: Decimal) -> Decimal:
    """A calculated number as it is shown, and as it is held against a threshold."""
    return _add(_shortened(number), ZERO)  # Adding 0 turns 1E+3 back into 1000.


def tidy_fractions(numbers: Iterable[Decimal]) -> Iterator[Decimal]:
    """As `tidy`, and quicker, for numbers from 0 to 1."""
    return map(_shortened, numbers)


def round_half_up(number: Decimal, places: int) -> Decimal:
    return _quantize(_rounded(number), ONE.scaleb(-places))


def published(level: Decimal) -> Decimal:
    return _quantize(_rounded(level), _CENT)


def money(amount: Decimal) -> str:
    """An amount in a message: at least two decimals, and at most six."""
    whole, _, decimals = format(round_half_up(amount, 6), "f").partition(".")
    return f"{whole}.{decimals.rstrip('0'):0<2}"


def percent(fraction: Decimal) -> str:
    return f"{figure(round_half_up(fraction * 100, 2))}%"
