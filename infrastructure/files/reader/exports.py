"""The layouts of other people's exports, and what must be said about their figures."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

from infrastructure.files.reader.grid import Record, is_blank
from infrastructure.files.reader.layout import Layout
from infrastructure.files.reader.synonyms import SYNONYMS, key, keys

BACK_ADJUSTED = (
    "A ledger takes raw prices, so a split that is also recorded as an action would be counted twice. "
    "Use raw prices, or record no split within these dates."
)
TICKER = re.compile(r"[A-Z0-9][A-Z0-9 -]{0,11}")
EQUITY_LIST = Layout(
    "a list of equities",
    dict.fromkeys(("ticker", "name", "isin", "market", "currency"), "text"),
    frozenset({"ticker", "name", "isin"}),
)


@dataclass(frozen=True)
class RowFilter:
    headers: str
    keeps: Callable[[str], bool]
    left_out: str


@dataclass(frozen=True)
class Export:
    vendor: str
    columns: Mapping[str, str]
    """For each of our columns, the headers that the vendor has used for it."""
    unused: str = ""
    security: str | None = None
    date_order: str | None = None
    not_given: frozenset[str] = frozenset()
    filters: tuple[RowFilter, ...] = ()
    rows_of_preamble: int = 0
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Sighting:
    """What can be seen of a file before it is read."""

    file: str
    header: list[str]
    below: list[Record]
    layout: Layout

    def has(self, headers: str) -> bool:
        return not set(keys(headers)).isdisjoint(map(key, self.header))

    def has_all(self, headers: str) -> bool:
        return set(keys(headers)) <= set(map(key, self.header))


def recognise_export(seen: Sighting) -> Export | None:
    recognisers = {
        "prices": (_oslo_bors_share, _netfonds, _euronext, _yahoo),
        "levels": (_oslo_bors_index,),
        EQUITY_LIST.name: (_euronext,),
    }
    return next(filter(None, (recognise(seen) for recognise in recognisers.get(seen.layout.name, ()))), None)


def _is_oslo_bors(seen: Sighting) -> bool:
    """Its first header is the ticker, and stands above the dates."""
    return (
        len(seen.header) > 2
        and key(seen.header[1]) in keys("siste, last")
        and bool(TICKER.fullmatch(seen.header[0].strip().upper()))
        and not seen.has(f"date, security, {SYNONYMS['date']}, {SYNONYMS['security']}")
        and seen.has("høy, high")
    )


def _oslo_bors_share(seen: Sighting) -> Export | None:
    if not (_is_oslo_bors(seen) and seen.has("kjøper, vwap")):
        return None
    notices = [
        f"row {record.row} has a last price and nothing else, so the export may have been made before that "
        "day's close. Remove the row unless the price is final."
        for record in seen.below[:1]
        if not is_blank(record.cells[1:2]) and is_blank(record.cells[2:])
    ]
    columns = {"date": seen.header[0], "last": "siste, last", "trades": "antall off. handler"}
    unused = "høy, lav, high, low, antall handler totalt"
    return Export("oslobors.no", columns, unused, security=seen.header[0].strip().upper(), notices=notices)


def _oslo_bors_index(seen: Sighting) -> Export | None:
    if not _is_oslo_bors(seen) or seen.has("kjøper, vwap"):
        return None
    return Export(
        "oslobors.no",
        {"date": seen.header[0], "level": "siste, last"},
        unused="høy, lav, high, low, offisielt omsatt, official turnover",
        filters=(RowFilter("siste, last", bool, "with no level"),),
    )


def _in_oslo(market: str) -> bool:
    return bool(re.search(r"\b(oslo|merkur|ose|oax|xosl)\b", market.casefold()))


def _netfonds(seen: Sighting) -> Export | None:
    if not seen.has_all("quote_date, paper, exch, close"):
        return None
    return Export(
        "Netfonds",
        {"date": "quote_date", "security": "paper", "last": "close", "turnover": "value"},
        unused="exch, open, high, low",
        filters=(RowFilter("exch", _in_oslo, "from markets other than Oslo"),),
        notices=[f"Netfonds' prices are back-adjusted for splits. {BACK_ADJUSTED}"],
    )


def _euronext(seen: Sighting) -> Export | None:
    last_trade, currency = "last date/time, last trade mic time", "currency, trading currency"
    if not (seen.has_all("isin, symbol, market") and seen.has(last_trade)):
        return None
    filters = [RowFilter("market", _in_oslo, "from markets other than Oslo")]
    if "last" in seen.layout.columns:
        filters.append(RowFilter(last_trade, bool, "with no last trade"))
    if "currency" not in seen.layout.columns:
        filters.append(RowFilter(currency, lambda code: code.upper() == "NOK", "not quoted in NOK"))
    # A title, a date and a remark stand between the header and the data, each alone on its row.
    preamble = 0
    while preamble < min(3, len(seen.below)) and is_blank(seen.below[preamble].cells[1:]):
        preamble += 1
    return Export(
        "Euronext",
        # The price, volume and turnover are those of the share's last day with trades, not of the list's day.
        {"date": last_trade, "security": "isin", "last": "last, last price", "isin": "isin"}
        | {"ticker": "symbol", "currency": currency},
        unused=f"name, symbol, market, {currency}, open, high, low, open price, high price, low price, "
        f"time zone, closing price, closing price datetime, last, last price, {last_trade}, volume, turnover",
        date_order="dmy",
        not_given=frozenset("-"),
        filters=tuple(filters),
        rows_of_preamble=preamble,
    )


def _yahoo(seen: Sighting) -> Export | None:
    # A browser adds " (1)" to the name of a second download.
    symbol = re.sub(r" ?\(\d+\)$", "", PurePath(seen.file).stem)
    in_oslo = symbol.upper().endswith(".OL")
    if not (seen.has_all("date, close") and (in_oslo or seen.has("adj close, stock splits"))):
        return None
    ticker = symbol[:-3].upper() if in_oslo else symbol
    adjusted = "for splits" if seen.has("adj close") else "for splits, and may be for dividends too"
    notices = [f"Yahoo's Close is back-adjusted {adjusted}. {BACK_ADJUSTED}"]
    if not in_oslo:
        notices.append("its name does not end in .OL. Check that the prices are from Oslo, and in NOK.")
    return Export(
        "Yahoo",
        {"last": "close"},
        unused="open, high, low, adj close",
        security=ticker if TICKER.fullmatch(ticker) else None,
        not_given=frozenset({"null"}),
        notices=notices,
    )
