"""Prices that came back-adjusted. An action that is already in them would count twice if it were recorded."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from msgspec.structs import replace

from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.issues import Issue
from domain.values import DAY, Record

AdjustedFor = Literal["splits", "dividends"]


class AdjustedSpan(Record, frozen=True):
    """The days of one export. The prices before an ex-date within them have that action in them."""

    first: date
    last: date
    adjusted_for: tuple[AdjustedFor, ...]

    def holds(self, action: Action) -> bool:
        """Vendors adjust for bonus issues and rights issues as they do for splits."""
        terms = action.terms
        kind = "dividends" if isinstance(terms, Cash) else "splits" if isinstance(terms, Issue) else None
        return kind in self.adjusted_for and self.first < action.ex_date <= self.last

    def spelled(self) -> str:
        return f"from {self.first} to {self.last} came adjusted for {' and '.join(self.adjusted_for)}"


Spans = tuple[AdjustedSpan, ...]


def with_span(spans: Spans, new: AdjustedSpan) -> Spans:
    """Those that overlap it, and are adjusted for the same, become one with it."""
    same = [
        each
        for each in spans
        if each.adjusted_for == new.adjusted_for and each.first <= new.last and new.first <= each.last
    ]
    first, last = min(each.first for each in (new, *same)), max(each.last for each in (new, *same))
    joined = [replace(new, first=first, last=last), *(each for each in spans if each not in same)]
    return tuple(sorted(joined, key=lambda each: (each.first, each.adjusted_for)))


def without_days(spans: Spans, first: date, last: date) -> Spans:
    """What is left when the prices from `first` through `last` are raw."""

    def pieces(span: AdjustedSpan) -> Iterator[AdjustedSpan]:
        yield replace(span, last=min(span.last, first))
        yield replace(span, first=max(span.first, last + DAY))

    return tuple(piece for span in spans for piece in pieces(span) if piece.first < piece.last)


def counted_twice(spans: Spans, action: Action) -> str | None:
    """Why the action counts twice, and what to do, in words that follow its name. None if it does not."""
    if span := next((span for span in spans if span.holds(action)), None):
        return (
            f"would count twice, because the security's prices {span.spelled()}. Import raw prices with "
            "--correct, or yfinance's file with --unadjust --correct, or cancel the action."
        )
    return None
