"""The layouts of other people's exports, and what must be said about their figures."""

import re

from domain.values import Exchange
from infrastructure.files.reader.grid import is_blank
from infrastructure.files.reader.histories import dividend_list, history
from infrastructure.files.reader.layout import Layout
from infrastructure.files.reader.synonyms import SYNONYMS, key, keys
from infrastructure.files.reader.tickers import TICKER
from infrastructure.files.reader.vendor_formats import NOT_GIVEN, SPLITS, Export, FileHead, RowFilter

EQUITY_LIST = Layout(
    "a list of equities",
    dict.fromkeys(("ticker", "name", "isin", "market", "currency"), "text"),
    frozenset({"ticker", "name", "isin"}),
)
_EURONEXT_CITIES = {
    **{"XAMS": "Amsterdam", "XBRU": "Brussels", "XDUB": "Dublin"},
    **{"XLIS": "Lisbon", "XMIL": "Milan", "XPAR": "Paris"},
}


def recognise_export(seen: FileHead) -> Export | None:
    recognisers = {
        "prices": (_oslo_bors_share, _netfonds, _euronext, history),
        "levels": (_oslo_bors_index, history),
        "rates": (_central_bank,),
        "dividends": (dividend_list,),
        "holdings": (_ishares, _b3),
        EQUITY_LIST.name: (_euronext,),
    }
    return next(filter(None, (recognise(seen) for recognise in recognisers.get(seen.layout.name, ()))), None)


def _is_oslo_bors(seen: FileHead) -> bool:
    """Its first header is the ticker, and stands above the dates."""
    return (
        len(seen.header) > 2
        and key(seen.header[1]) in keys("siste, last")
        and bool(TICKER.fullmatch(seen.header[0].strip().upper()))
        and not seen.has(f"date, security, {SYNONYMS['date']}, {SYNONYMS['security']}")
        and seen.has("høy, high")
    )


def _oslo_bors_share(seen: FileHead) -> Export | None:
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


def _oslo_bors_index(seen: FileHead) -> Export | None:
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


def _of_market(market: Exchange, headers: str = "market") -> tuple[RowFilter, ...]:
    """A ledger for a market that Euronext does not run takes the rows of whichever securities it knows."""
    if market.is_oslo:
        return (RowFilter(headers, _in_oslo, "from markets other than Oslo"),)
    if city := _EURONEXT_CITIES.get(market.calendar):
        return (RowFilter(headers, lambda name: city in name.title(), f"from markets other than {city}"),)
    return ()


def _netfonds(seen: FileHead) -> Export | None:
    if not seen.has_all("quote_date, paper, exch, close"):
        return None
    return Export(
        "Netfonds",
        {"date": "quote_date", "security": "paper", "last": "close", "turnover": "value"},
        unused="exch, open, high, low",
        filters=_of_market(seen.options.market, "exch"),
        adjusted_for=SPLITS,
    )


def _euronext(seen: FileHead) -> Export | None:
    last_trade, currency = "last date/time, last trade mic time", "currency, trading currency"
    if not (seen.has_all("isin, symbol, market") and seen.has(last_trade)):
        return None
    market = seen.options.market
    filters = list(_of_market(market))
    if "last" in seen.layout.columns:
        filters.append(RowFilter(last_trade, bool, "with no last trade"))
    if "currency" not in seen.layout.columns:
        filters.append(
            RowFilter(
                currency, lambda code: code.upper() == market.currency, f"not quoted in {market.currency}"
            )
        )
    # A title, a date and a remark stand between the header and the data, each alone on its row.
    preamble = 0
    while preamble < min(3, len(seen.below)) and is_blank(seen.below[preamble].cells[1:]):
        preamble += 1
    return Export(
        "Euronext",
        # The price, volume and turnover are those of the share's last day with trades, not of the list's day.
        {"date": last_trade, "security": "isin", "last": "last, last price", "isin": "isin"}
        | {"ticker": "symbol", "currency": currency}
        | {column: column for column in ("name", "market", "volume", "turnover")},
        unused=f"name, symbol, market, {currency}, open, high, low, open price, high price, low price, "
        f"time zone, closing price, closing price datetime, last, last price, {last_trade}, volume, turnover",
        date_order="dmy",
        not_given=frozenset("-"),
        filters=tuple(filters),
        rows_of_preamble=preamble,
    )


def _central_bank(seen: FileHead) -> Export | None:
    """Norges Bank and the ECB's data portal give a row for each observation, with its codes beside it."""
    if not seen.has_all("time_period, obs_value"):
        return None
    columns = {"date": "time_period", "rate": "obs_value", "unit_mult": "unit_mult"}
    if seen.has_all("base_cur, quote_cur"):
        columns |= {"currency": "base_cur", "quote_currency": "quote_cur"}
    elif seen.has_all("currency, currency_denom"):
        columns |= {"currency": "currency_denom", "quote_currency": "currency"}
    else:
        return None
    return Export(
        "a central bank",
        columns,
        unused=", ".join(map(key, seen.header)),
        not_given=NOT_GIVEN,
        filters=(
            RowFilter("obs_value", bool, "with no rate"),
            RowFilter("base_cur", lambda code: code not in ("I44", "TWI"), "of an index, and not a currency"),
        ),
    )


def _ishares(seen: FileHead) -> Export | None:
    if not seen.has("asset class"):
        return None
    return Export(
        "a fund's holdings",
        {"security": "ticker, issuer ticker", "shares": "shares, quantity, nominal"}
        # Its Currency is that of the fund.
        | {"currency": "market currency"},
        unused=", ".join(key(header) for header in seen.header if not re.search("float|factor", key(header))),
        filters=(
            RowFilter("asset class", lambda kind: "equit" in kind.lower(), "of other assets than shares"),
        ),
    )


def _b3(seen: FileHead) -> Export | None:
    quantity = "qtde teórica, theoretical quantity"
    if not seen.has(quantity):
        return None
    return Export("B3", {"security": "código, code", "shares": quantity}, ", ".join(map(key, seen.header)))
