"""Tells what a column of exchange rates is quoted in."""

import re
from collections.abc import Mapping
from typing import NamedTuple

CURRENCIES = frozenset(
    re.findall(
        "[A-Z]{3}",
        "AED ARS AUD BDT BGN BRL BYN CAD CHF CLP CNH CNY COP CYP CZK DKK EEK EGP EUR GBP HKD HRK HUF IDR ILS "
        "INR ISK JPY KRW KWD LTL LVL MAD MMK MTL MXN MYR NGN NOK NZD PEN PHP PKR PLN QAR ROL RON RUB SAR SEK "
        "SGD SIT SKK THB TRL TRY TWD UAH USD VND XDR ZAR",
    )
)
_IN_DOLLARS = {
    **{"USD": 1.0, "EUR": 1.15, "GBP": 1.45, "CHF": 0.95, "CAD": 0.8, "AUD": 0.75, "NOK": 0.13, "SEK": 0.12},
    **{"DKK": 0.155, "PLN": 0.28, "CZK": 0.042, "HUF": 0.0035, "JPY": 0.0085, "CNY": 0.14, "HKD": 0.128},
}
"""Roughly, since 1999. They only tell a rate from its inverse and from that for a hundred."""
_WITHIN = 3
_HEADING = re.compile(r"(?:(10*) ?)?([A-Z]{3})(?:[ /_.-]?([A-Z]{3}))?(=X?| CURNCY| BGN CURNCY)?")


class Pair(NamedTuple):
    """The column gives the price in `quote` of so many `units` of `base`."""

    base: str
    quote: str = ""
    units: str = ""


def currency_heading(heading: str) -> Pair | None:
    """Such as `USD`, `100 SEK`, `USD/NOK` and `USDNOK Curncy`."""
    found = _HEADING.fullmatch(heading.strip().upper())
    if not (found and found[2] in CURRENCIES and found[3] in (None, *CURRENCIES)):
        return None
    if found[4] and not found[3]:
        return None if found[4] != "=X" else Pair("USD", found[2])  # Others leave the direction to custom.
    return Pair(found[2], found[3] or "", found[1] or "")


def is_plausible(base: str, quote: str, rate: float) -> bool:
    if not (base in _IN_DOLLARS and quote in _IN_DOLLARS):
        return True
    return 1 / _WITHIN < rate * _IN_DOLLARS[quote] / _IN_DOLLARS[base] < _WITHIN


def are_per_euro(samples: Mapping[str, float], own: str) -> bool | None:
    """For columns that are headed by a currency alone. None if their first rates do not tell.

    The ECB's table gives each currency for one euro. Any other is in the ledger's currency for one unit.
    """
    per_euro = "EUR" not in samples and all(is_plausible("EUR", code, rate) for code, rate in samples.items())
    if samples.get(own, 1) != 1:
        return True if per_euro and (len(samples) > 1 or own in _IN_DOLLARS) else None
    direct = all(is_plausible(code, own, rate) for code, rate in samples.items())
    if own == "EUR":
        return None if direct == per_euro else per_euro
    return False if direct else None
