"""Restores raw prices from a yfinance history, by its own columns of dividends and splits.

Yahoo divides the prices and dividends before a split by its ratio, and multiplies the volumes. Unless the
file has Adj Close, it also multiplies the prices before an ex-date by 1 - dividend / the close before it.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction

from commands.handlers.actions import RecordAction
from commands.handlers.prices.rows import PriceChunk, PriceTable
from domain.values import ONE, Faults, Refusal, Source, spell
from infrastructure.files.reader import Table

_OWN_COLUMNS = ("dividends", "splits", "capital_gains")
_YAHOOS_DIGITS = Context(prec=7)
"""It keeps prices as 32-bit floats, so further digits are noise."""
Placed = tuple[int, dict[str, str]]


def unadjusted(table: Table, prices: PriceTable) -> tuple[PriceTable, list[str]]:
    """The table with raw prices and with its actions, and what the user must be told."""
    needed = {"splits", "dividends"} if "dividends" in table.adjusted_for else {"splits"}
    if not needed <= table.headers.keys():
        raise Refusal(
            f"{table.name}: its prices are back-adjusted, and --unadjust needs its columns Dividends and "
            "Stock Splits to restore them. Export it with those, as yfinance's history() does, or leave "
            "--unadjust out."
        )
    histories: defaultdict[str, list[Placed]] = defaultdict(list)
    for rows, cells in prices.chunks():
        for row, *values in zip(rows, *cells.values(), strict=True):
            given = dict(zip(cells, values, strict=True))
            histories[given["security"]].append((row, given))
    faults, actions = Faults(), list[tuple[RecordAction, Source]]()
    for history in histories.values():
        history.sort(key=lambda each: each[1]["date"], reverse=True)
        actions += _restore(table, history, faults)
    faults.refuse_if_any()
    raw = sorted((each for history in histories.values() for each in history), key=lambda each: each[0])
    if not raw:
        return prices, []
    columns = {name: [given[name] for _, given in raw] for name in raw[0][1] if name not in _OWN_COLUMNS}
    chunk: PriceChunk = [row for row, _ in raw], columns
    notice = (
        f"{table.name}: raw prices are restored from its dividends and splits. Any after its last day, "
        f"{max(columns['date'])}, are still in the prices: if it was downloaded later than that, compare its "
        "last close with the exchange's."
    )
    return replace(prices, chunks=lambda: [chunk], adjusted_for=(), restored=actions), [notice]


def _restore(table: Table, history: list[Placed], faults: Faults) -> Iterator[tuple[RecordAction, Source]]:
    """From the latest day backwards, in place. `owed` is the dividend that the next close was lowered by."""
    splits, factor, owed = ONE, ONE, Decimal(0)
    days = set[str]()
    for row, given in history:
        source, about = Source(table.name, table.sha256, row), {"security": given["security"]}
        with faults.at(source):
            if given["date"] in days:
                raise Refusal(f"{given['security']} has a second row for {given['date']}. Keep one of them.")
            days.add(given["date"])
            dividend, ratio, gains = (Decimal(given.get(column) or 0) for column in _OWN_COLUMNS)
            if gains or min(dividend, ratio) < 0:
                raise Refusal(
                    "it has capital gains, or a negative dividend or split, which cannot be undone."
                )
            if (close := Decimal(given["last"] or 0)) > 0:
                raw = close / factor + owed
                factor, owed = close / raw, Decimal(0)
                given["last"] = _rounded(raw * splits)
            if given.get("volume") and splits != 1:
                volume = Decimal(given["volume"])
                given["volume"] = spell(max((volume / splits).to_integral_value(), min(volume, ONE)))
            about["ex_date"] = given["date"]
            if ratio not in (0, 1):
                new, old = _terms(ratio)
                splits = splits * new / old
                yield RecordAction(**about, type="split", new_shares=new, old_shares=old), source
            if dividend:
                owed += dividend if "dividends" in table.adjusted_for else 0
                yield RecordAction(**about, type="dividend", amount=_rounded(dividend * splits)), source


def _rounded(number: Decimal) -> str:
    return spell(_YAHOOS_DIGITS.normalize(number))


def _terms(ratio: Decimal) -> tuple[int, int]:
    """0.333333 is 1:3. A ratio that is near no simple one is taken as it is written."""
    exact = Fraction(ratio)
    simple = exact.limit_denominator(100) if ratio > 1 else 1 / (1 / exact).limit_denominator(100)
    return (simple if abs(simple / exact - 1) < Fraction(1, 10_000) else exact).as_integer_ratio()
