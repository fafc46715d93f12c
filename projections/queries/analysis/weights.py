"""An index's weights at each close of a period, read from the stored holdings and prices."""

import datetime as dt
from array import array
from collections import defaultdict, deque
from collections.abc import Iterator, Sized
from dataclasses import dataclass
from decimal import Decimal
from itertools import filterfalse, repeat
from operator import mul, truediv
from typing import Any, Literal, TypeVar

import msgspec

from domain.book import Book
from domain.values import ZERO, Refusal, SecurityId
from domain.values.numbers import tidy_fractions
from projections import tables
from projections.frames import Framed
from projections.queries.analysis.period import closes_of
from projections.queries.figures.composition import by_divisor
from projections.view import Answer, View

By = Literal["member", "sector"]
Label = tuple[str | None, str | None]
"""A row's ticker and sector."""
Number = TypeVar("Number", Decimal, float)
_PRICES: dict[type, msgspec.json.Decoder[dict[SecurityId, Any]]] = {
    Decimal: msgspec.json.Decoder(dict[SecurityId, str]),  # Only the members' are then made numbers.
    float: msgspec.json.Decoder(dict[SecurityId, float], strict=False),
}
_EPOCH = dt.date(1970, 1, 1)


@dataclass(frozen=True, slots=True)
class Weight:
    date: dt.date
    ticker: str | None
    """None in a row for a whole sector."""
    sector: str | None
    """The first two digits of the GICS code on that day."""
    weight: Decimal


def require_grouping(by: str) -> None:
    if by not in ("member", "sector"):
        raise Refusal(f'by "{by}" is neither member nor sector.')


def sector_of(book: Book, security: SecurityId, day: dt.date) -> str | None:
    gics = book.constituents[security].profile_on(day).gics
    return gics and gics[:2]


def weights(view: View, code: str, start: dt.date | None, end: dt.date | None, by: By) -> Answer[Weight]:
    rows: list[Weight] = []
    for day, grouping, parts, total in _closes(view, code, start, end, by, Decimal):
        shares = tidy_fractions(map(truediv, parts, repeat(total))) if total else repeat(ZERO)
        rows += map(Weight, repeat(day), grouping.tickers, grouping.sectors, shares)
    return view.answer(Weight, rows)


class WeightsFrame(Framed):
    """The same weights as columns of floats. Millions of them take a fraction of the time of exact rows."""

    def __init__(self, view: View, code: str, start: dt.date | None, end: dt.date | None, by: By) -> None:
        self._days, self._weights = array("i"), array("d")
        self._tickers: list[str | None] = []
        self._sectors: list[str | None] = []
        for day, grouping, parts, total in _closes(view, code, start, end, by, float):
            self._days += array("i", [(day - _EPOCH).days]) * len(parts)
            self._tickers += grouping.tickers
            self._sectors += grouping.sectors
            self._weights.fromlist([part / total for part in parts] if total else parts)
        self.position, self.notes = view.position, tuple(view.notes)

    def _arrow(self, arrow: Any, exact: bool) -> Any:
        if exact:
            raise Refusal("`weights_frame` calculates in floats. For exact numbers, use `weights`.")

        def packed(kind: Any, cells: Sized) -> Any:
            return arrow.Array.from_buffers(kind, len(cells), [None, arrow.py_buffer(cells)])

        return arrow.table(
            {
                "date": packed(arrow.date32(), self._days),
                "ticker": arrow.array(self._tickers, arrow.string()),
                "sector": arrow.array(self._sectors, arrow.string()),
                "weight": packed(arrow.float64(), self._weights),
            }
        )


class _Grouping:
    """Which members make up each row, in the order of the rows."""

    def __init__(self, labelled: list[Label]) -> None:
        self.labelled, places = labelled, defaultdict[Label, list[int]](list)
        for place, label in enumerate(labelled):
            places[label].append(place)
        order = sorted(places, key=lambda label: label[0] or label[1] or "~")
        self.tickers, self.sectors = [label[0] for label in order], [label[1] for label in order]
        self._groups = [places[label] for label in order]
        self._singles = [group[0] for group in self._groups] if len(order) == len(labelled) else None

    def parts(self, values: list[Number], zero: Number) -> list[Number]:
        if self._singles is None:
            return [sum(map(values.__getitem__, group), zero) for group in self._groups]
        return [values[place] for place in self._singles]


def _closes(
    view: View, code: str, start: dt.date | None, end: dt.date | None, by: By, number: type[Number]
) -> Iterator[tuple[dt.date, _Grouping, list[Number], Number]]:
    """Each day, with what each of its rows is worth, and all of them together."""
    require_grouping(by)
    book: Book = view.book
    days = list(closes_of(view, code, None, start, end))
    changes = deque[dt.date](sorted({*book.facts_on, *book.actions_on}))
    labels: dict[SecurityId, Label] = {}
    grouping, zero = _Grouping([]), number(0)
    for day, members, values in _values(view, view.definition(code).index_code, days[0], days[-1], number):
        while changes and changes[0] <= day:
            changed: dt.date = changes.popleft()
            for security in (
                *book.facts_on.get(changed, ()),
                *(each.security for each in book.actions_due(changed)),
            ):
                labels.pop(security, None)
        for security in filterfalse(labels.__contains__, members):
            labels[security] = (
                book.ticker(security, day) if by == "member" else None,
                sector_of(book, security, day),
            )
        if (labelled := list(map(labels.__getitem__, members))) != grouping.labelled:
            grouping = _Grouping(labelled)
        yield day, grouping, grouping.parts(values, zero), sum(values, zero)


def _values(
    view: View, code: str, first: dt.date, last: dt.date, number: type[Number]
) -> Iterator[tuple[dt.date, list[SecurityId], list[Number]]]:
    """The members at each close, and what each counts for. Each year's first day repeats every holding."""
    decode = _PRICES[number].decode
    since = first.replace(month=1, day=1)
    moves = deque(view.find(tables.holdings, (since, last), ("date", "security", "shares"), index_code=code))
    out = dict(map(tuple, view.find(tables.levels, (first, last), ("date", "excluded"), index_code=code)))
    held: dict[SecurityId, Number] = {}
    for day, prices, fixed, tendered in view.find(tables.prices, (first, last)):
        while moves and moves[0].date <= day:
            _, security, shares = moves.popleft()
            if shares is None:
                held.pop(security, None)
            else:
                held[security] = number(shares)
        if day in out:
            price, counted = decode(prices), held
            price.update(decode(fixed))
            if tendered and by_divisor(view, code, day):
                price.update(decode(tendered))
            if out[day]:
                excluded = dict.fromkeys(map(int, out[day].split(",")), number(0))
                counted, price = held | excluded, price | excluded
            member_prices = map(number, map(price.__getitem__, counted))
            yield day, list(counted), list(map(mul, counted.values(), member_prices))
