"""An index's weights at each close of a period, read from the stored holdings and prices."""

import datetime as dt
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import msgspec

from domain.book import Book
from domain.values import ZERO, Amounts, Refusal, SecurityId, tidy
from projections import tables
from projections.queries.analysis.period import closes_of
from projections.view import Answer, View

By = Literal["member", "sector"]
_PRICES = msgspec.json.Decoder(Amounts)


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
    require_grouping(by)
    book, days, rows = view.book, list(closes_of(view, code, None, start, end)), list[Weight]()
    changes = deque(sorted({*book.facts_on, *book.actions_on}))
    labels: dict[SecurityId, tuple[str | None, str | None]] = {}
    for day, values in _values(view, view.definition(code).index_code, days[0], days[-1]):
        while changes and changes[0] <= day:
            changed = changes.popleft()
            for security in (
                *book.facts_on.get(changed, ()),
                *(each.security for each in book.actions_due(changed)),
            ):
                labels.pop(security, None)
        for security in values.keys() - labels.keys():
            labels[security] = (
                book.ticker(security, day) if by == "member" else None,
                sector_of(book, security, day),
            )
        summed: defaultdict[tuple[str | None, str | None], Decimal] = defaultdict(Decimal)
        for security, value in values.items():
            summed[labels[security]] += value
        total = sum(values.values(), ZERO)
        for label in sorted(summed, key=lambda label: label[0] or label[1] or "~"):
            rows.append(Weight(day, *label, tidy(summed[label] / total) if total else ZERO))
    return view.answer(Weight, rows)


def _values(view: View, code: str, first: dt.date, last: dt.date) -> Iterator[tuple[dt.date, Amounts]]:
    """What each member counts for at each close. Each year's first day repeats every holding."""
    since = first.replace(month=1, day=1)
    moves = deque(view.find(tables.holdings, (since, last), ("date", "security", "shares"), index_code=code))
    out = dict(map(tuple, view.find(tables.levels, (first, last), ("date", "excluded"), index_code=code)))
    held: Amounts = {}
    for day, prices, fixed in view.find(tables.prices, (first, last), ("date", "prices", "fixed")):
        while moves and moves[0].date <= day:
            _, security, shares = moves.popleft()
            if shares is None:
                held.pop(security, None)
            else:
                held[security] = Decimal(shares)
        if day in out:
            price = _PRICES.decode(prices) | _PRICES.decode(fixed)
            values = {security: q * price[security] for security, q in held.items()}
            yield day, values | dict.fromkeys(map(int, filter(None, (out[day] or "").split(","))), ZERO)
