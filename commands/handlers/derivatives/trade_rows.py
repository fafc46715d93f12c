"""Tells a row of a contracts file that is recorded already, whatever its designation has come to name."""

from collections import Counter
from datetime import date
from hashlib import sha256
from typing import NamedTuple

from commands.handlers.derivatives.naming import SeriesFinder
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.designation import plain
from domain.derivative_series.terms import SeriesTerms
from domain.values import Source


class WrittenRow(NamedTuple):
    """A row as it is written."""

    id: str | None
    account: str
    series: str
    trade_date: date
    rest: str


class Identity(NamedTuple):
    series: DerivativeSeries
    trade: str
    row: str


class TradeRows:
    """Two equal rows in one file are two trades. The same file again adds nothing."""

    def __init__(self, finder: SeriesFinder) -> None:
        self._finder, self._register = finder, finder.market.book.derivatives
        self._seen = Counter[tuple[str | None, str]]()

    def identify(self, row: WrittenRow, source: Source | None) -> Identity:
        file, named = source.sha256 if source else None, f"{plain(row.series)}|{row.trade_date}"
        key = (
            _digest(f"{row.id}|{named}") if row.id else self._next(file, f"{row.account}|{named}|{row.rest}")
        )
        known = self._register.rows.get(key)
        series = self._register.series[known[0]] if known else self._recorded_without_a_key(row, file)
        series = series or self._finder.live(row.series, row.trade_date, "trade_date")
        by_content = self._next(file, _content(row, series))
        return Identity(series, known[1] if known else row.id or by_content, key)

    def withdrawn_terms(self, series: DerivativeSeries, designation: str) -> SeriesTerms | None:
        """Those that the designation stood for, if a correction has taken it from the series."""
        terms = self._register.terms_named(designation).get(series.id)
        if not (terms and terms.mark):
            return None
        borne = self._finder.foreseen(series).timeline().values()
        return None if terms.designation in (series.name, *(each.designation for each in borne)) else terms

    def _next(self, file: str | None, content: str) -> str:
        self._seen[file, content] += 1
        return _digest(f"{content}|{self._seen[file, content]}")

    def _recorded_without_a_key(self, row: WrittenRow, file: str | None) -> DerivativeSeries | None:
        """Earlier releases kept no key, so each series that has had the designation is tried."""
        for series in self._register.bearers(row.series):
            content = _content(row, series)
            trade = row.id or _digest(f"{content}|{self._seen[file, content] + 1}")
            if self._register.traded_in.get(trade) == series.id and trade not in self._register.keyed:
                recorded = series.trades.get(trade)
                if recorded is None or recorded.trade_date == row.trade_date:
                    return series
        return None


def _content(row: WrittenRow, series: DerivativeSeries) -> str:
    return f"{row.account}|{series.name}|{series.listing.listed_on}|{row.trade_date}|{row.rest}"


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:12]
