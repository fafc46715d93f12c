"""Turns rates as banks quote them into the ledger's: its own currency for one unit of another."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Context, Decimal

from domain.values import Faults, Refusal, Source, spell
from infrastructure.files.reader import Table
from infrastructure.files.reader.currencies import is_plausible

Given = tuple[dict[str, str], Source]
_QUOTIENT = Context(prec=16)
_UNITS = {"units": 1, "enheter": 1, "hundreds": 100, "hundre": 100, "thousands": 1000, "tusen": 1000}


def own_rates(table: Table, rows: Iterable[Given], own: str, faults: Faults) -> Iterator[Given]:
    """A rate between two other currencies is crossed with that day's rate between one of them and ours."""
    worth: defaultdict[str, dict[str, tuple[Decimal, Decimal]]] = defaultdict(dict)
    """By day, so much of our currency for so much of another."""
    crossed = []
    for given, source in rows:
        with faults.at(source):
            quote, units = given.pop("quote_currency", own).upper(), _units(given)
            base, day, rate = given.get("currency", "").upper(), given.get("date", ""), given.get("rate")
            if rate is None or Decimal(rate) <= 0 or (quote == own and units == 1 and not table.vendor):
                yield given, source  # As it is, for the command to take or refuse.
                if rate and Decimal(rate) > 0:
                    worth[day][base] = Decimal(rate), units
                continue
            if table.vendor and not is_plausible(base, quote, float(rate) / float(units)):
                raise Refusal(
                    f'rate "{rate}" on {day} cannot be {quote} for {units} {base}. Check whether it is for a '
                    "hundred, or the other way round."
                )
            if own in (base, quote):
                other, ratio = (
                    (base, (Decimal(rate), units)) if quote == own else (quote, (units, Decimal(rate)))
                )
                worth[day][other] = ratio
                yield _row(day, other, *ratio), source
            else:
                crossed.append((day, base, quote, Decimal(rate), units, source))
    for day, base, quote, price, units, source in crossed:
        if ours := worth[day].get(base):
            yield _row(day, quote, ours[0] * units, ours[1] * price), source
        elif ours := worth[day].get(quote):
            yield _row(day, base, ours[0] * price, ours[1] * units), source
        elif not (table.vendor and any(worth.values())):  # A bank's table may lack ours on some days.
            faults.add(
                f"the rate on {day} is {quote} for {base}, and the file has no rate between either and {own} "
                "for that day. Add one, or remove the row.",
                source,
            )


def _row(day: str, currency: str, ours: Decimal, theirs: Decimal) -> dict[str, str]:
    return {"date": day, "currency": currency, "rate": spell(_QUOTIENT.divide(ours, theirs))}


def _units(given: dict[str, str]) -> Decimal:
    """How many units of the currency the rate is for."""
    power, units = given.pop("unit_mult", None), given.pop("units", "1")
    if power is not None:
        if not re.fullmatch(r"[0-6](\.0+)?", power):
            raise Refusal(f'unit_mult "{power}" is not a power of ten from 0 to 6. 2 means for a hundred.')
        return Decimal(10 ** int(power[0]))
    if count := re.fullmatch(r"(10{0,6})([.,]0{1,2})?( ?[A-Z]{3})?", units):
        return Decimal(count[1])
    if units.lower() not in _UNITS:
        raise Refusal(
            f'units "{units}" does not say how many units the rate is for. Write 1 or 100, or name the '
            "column unit_mult if it is a power of ten."
        )
    return Decimal(_UNITS[units.lower()])
