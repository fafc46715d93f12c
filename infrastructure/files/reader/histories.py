"""Vendors' histories of one security or index: a row for each day, and the name elsewhere or nowhere."""

import re
from dataclasses import replace

from infrastructure.files.reader.synonyms import SYNONYMS, key
from infrastructure.files.reader.tickers import ISIN, STOOQ, Ticker, stem_of, ticker_in, ticker_of_file
from infrastructure.files.reader.vendor_formats import (
    NOT_GIVEN,
    SPLITS,
    SPLITS_AND_DIVIDENDS,
    Export,
    FileHead,
)

RANGE = "open, high, low"
_INVESTING_DATES = "date, data, datum, fecha"
_INVESTING_CLOSES = "price, último, ultimo, zuletzt, dernier, senaste, laatste"
_INVESTING_CHANGES = "change %, var%, % var, variation %, +/- %"


def history(seen: FileHead) -> Export | None:
    """For prices and for levels. An index has no volume that counts, and is never adjusted."""
    recognisers = (_investing, _refinitiv, _nasdaq_nordic, _euronext, _stooq, _yahoo, _named_for_its_ticker)
    export = next(filter(None, (recognise(seen) for recognise in recognisers)), None)
    if export is None or "level" not in seen.layout.columns:
        return export and _with_name(export, seen)
    columns = {"level" if column == "last" else column: names for column, names in export.columns.items()}
    unused = ", ".join([export.unused, *export.columns.values(), "volume"])
    return replace(export, columns=columns, unused=unused, notices=[], adjusted_for=())


def _with_name(export: Export, seen: FileHead) -> Export:
    if seen.has(f"security, {SYNONYMS['security']}"):
        return export
    ticker = ticker_in(export.security) if export.security else ticker_of_file(seen.file)
    if ticker is None:
        return export
    return replace(
        export,
        security=ticker.short,
        spellings={} if seen.options.security else ticker.spellings(),
        notices=[*export.notices, *_about_the_market(ticker, export, seen)],
    )


def _about_the_market(ticker: Ticker, export: Export, seen: FileHead) -> list[str]:
    if seen.options.security or (ticker.full.endswith(".OL") and seen.options.market.is_oslo):
        return []
    whose = f"it is read as the prices of {ticker.short}" + ", by its name" * (not export.security)
    return [f"{whose}. Check that they are in the currency that {ticker.short} is listed in."]


def _investing(seen: FileHead) -> Export | None:
    if not (seen.has(_INVESTING_DATES) and seen.has(_INVESTING_CLOSES) and seen.has(_INVESTING_CHANGES)):
        return None
    if len(seen.header) < 6 or seen.has(f"security, {SYNONYMS['security']}"):
        return None
    # Its volume is rounded, as in 1.25M, and is not read.
    unused = ", ".join(map(key, seen.header[2:7]))
    columns = {"date": _INVESTING_DATES, "last": _INVESTING_CLOSES}
    return Export("Investing.com", columns, unused, not_given=NOT_GIVEN, adjusted_for=SPLITS)


def _refinitiv(seen: FileHead) -> Export | None:
    if not seen.has_all("exchange date, close"):
        return None
    turnover = [header for header in seen.header if key(header).startswith("turnover")]
    own = [header for header in turnover if header.endswith(seen.options.market.currency)]
    codes = (cell.strip() for record in seen.above for cell in record.cells)
    return Export(
        "Refinitiv",
        {"date": "exchange date", "last": "close", "turnover": ", ".join(own)},
        unused=f"net, %chg, flow, {RANGE}",
        security=next((code for code in codes if re.fullmatch(r"[A-Z0-9]+[a-z]?\.[A-Z]{1,2}", code)), None),
        not_given=NOT_GIVEN,
        adjusted_for=SPLITS,
    )


def _nasdaq_nordic(seen: FileHead) -> Export | None:
    """Its bid and ask are left out, or the index price could differ from the official close."""
    if not seen.has_all("date, closing price, total volume"):
        return None
    columns = {"last": "closing price", "vwap": "average price", "volume": "total volume"}
    return Export(
        "Nasdaq Nordic", columns, "bid, ask, opening price, high price, low price", not_given=NOT_GIVEN
    )


def _euronext(seen: FileHead) -> Export | None:
    """Its Last is the last trade, and its Close the official closing price."""
    titles = " ".join(cell.strip() for record in seen.above for cell in record.cells).strip()
    named = re.fullmatch(r"(.+) historical prices?", titles, re.IGNORECASE)
    if not (seen.has_all("date, close") and (named or seen.has_all("last, number of shares"))):
        return None
    isin = ISIN.search(titles)
    return Export(
        "Euronext's history",
        {"last": "close", "volume": "number of shares, vol", "trades": "number of trades"},
        unused=f"{RANGE}, last",
        security=isin[0] if isin else named[1] if named else None,
        date_order="dmy",
        not_given=NOT_GIVEN,
    )


def _stooq(seen: FileHead) -> Export | None:
    by_name = STOOQ.fullmatch(stem_of(seen.file)) and seen.has_all(f"date, {RANGE}, close")
    if not (by_name or seen.has_all("data, zamkniecie") or seen.has_all("ticker, per, date, close, vol")):
        return None
    return Export(
        "Stooq",
        {"date": "date, data", "last": "close, zamkniecie", "volume": "volume, vol, wolumen"},
        unused=f"{RANGE}, otwarcie, najwyzszy, najnizszy, per, time, openint",
        adjusted_for=SPLITS_AND_DIVIDENDS,
    )


def _yahoo(seen: FileHead) -> Export | None:
    ticker = ticker_of_file(seen.file)
    by_name = ticker and ticker.short != ticker.full and seen.has_all(f"{RANGE}, volume")
    if not (seen.has_all("date, close") and (by_name or seen.has("adj close, stock splits"))):
        return None
    return Export(
        "Yahoo",
        {
            "last": "close",
            "dividends": "dividends",
            "splits": "stock splits",
            "capital_gains": "capital gains",
        },
        unused=f"{RANGE}, adj close, dividends, stock splits, capital gains",
        not_given=NOT_GIVEN,
        # yfinance drops Adj Close when it puts those prices in the place of Close.
        adjusted_for=SPLITS if seen.has("adj close") else SPLITS_AND_DIVIDENDS,
    )


def _named_for_its_ticker(seen: FileHead) -> Export | None:
    if seen.has(f"security, {SYNONYMS['security']}") or not (
        seen.has("px last") or ticker_of_file(seen.file)
    ):
        return None
    return Export("a history", {}, unused=RANGE, not_given=NOT_GIVEN)


def dividend_list(seen: FileHead) -> Export | None:
    """One security's list is named for it, and a heading such as `Dividend (USD)` gives the currency."""
    amounts = {key(name) for name in f"amount, {SYNONYMS['amount']}".split(",")}
    priced = (re.fullmatch(r"(.+?)(?: in| i)?[ _(]+([A-Z]{3})\)?", header.strip()) for header in seen.header)
    found = next((each for each in priced if each and key(each[1]) in amounts), None)
    export = Export("a list of dividends", {})
    if found and not seen.has(f"currency, {SYNONYMS['currency']}"):
        export = replace(export, columns={"amount": key(found[0])}, constants={"currency": found[2]})
    ticker = ticker_of_file(seen.file)
    return replace(export, security=ticker.short) if ticker else export
