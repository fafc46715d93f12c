"""The other names that people give our columns, in Norwegian and English."""

import re
import unicodedata
from functools import lru_cache

from infrastructure.files.reader.layout import Layout

_DAY = "date, dato, day, dag"
CLOSE = "close, closing price, close price, last price, px last, siste, siste kurs, sluttkurs, slutt"
DIVIDEND = "dividend, dividends, dividend amount, dividend per share, dps, utbytte, utbytte per aksje"

SYNONYMS = {
    "date": "dato, dates, day, dag, trade date, trading date, trading day, quote date, "
    "handelsdato, handelsdag",
    "security": "ticker, symbol, isin, verdipapir, papir, paper, aksje, instrument, stock",
    "last": f"{CLOSE}, price, kurs",
    "bid": "px bid, bid price, best bid, kjøper, kjøperkurs, kjøpskurs",
    "ask": "px ask, ask price, best ask, offer, selger, selgerkurs, salgskurs",
    "vwap": "volumvektet snittkurs",
    "volume": "volum, vol, px volume, total volume, shares traded, "
    "antall aksjer omsatt, totalt antall aksjer omsatt",
    "turnover": "omsetning, omsatt, totalt omsatt, value traded",
    "trades": "number of trades, no of trades, handler, antall handler, antall off handler",
    "level": f"{CLOSE}, last, index level, index value, value, nivå, indeksverdi, verdi, kurs",
    "ticker": "symbol, tickerkode",
    "name": "navn, company, company name, security name, selskap, selskapsnavn",
    "listed_on": "listed, listing date, notert, noteringsdato",
    "shares": "number of shares, shares issued, shares outstanding, aksjer, antall aksjer",
    "issuer": "utsteder",
    "gics": "gics code, gics kode",
    "free_float": "fri flyt, friflytfaktor, free float pct, float adjustment, float adjustment factor, "
    "float, free float factor, float factor, ff, ff factor, iwf, "
    "investability, investability weight, investable weight factor",
    "capping_factor": "cap factor, capping, weight factor, weighting factor, weighting cap factor",
    "treasury_shares": "egne aksjer",
    "effective_date": "effective, effective from, gjelder fra, virkningsdato",
    "ex_date": "ex dato, eks dato, ex day, ex dividend date, ex div date, ex eff date, ex utbyttedato",
    "type": "action, action type, event, event type, corporate action, dividend type, hendelse",
    "announced_on": "announced, announcement date, annonsert, kunngjort",
    "amount": f"beløp, cash amount, gross amount, amount per share, {DIVIDEND}",
    "currency": "valuta, ccy",
    "new_shares": "nye aksjer",
    "old_shares": "gamle aksjer",
    "price": "pris, kurs, tegningskurs",
    "method": "metode",
    "code": "kode, index code",
    "rulebook": "regelverk",
    "base_date": "basisdato",
    "base_value": "basisverdi",
    "index": "indeks, index code",
    "designation": "betegnelse",
    "underlying": "underliggende",
    "expiry": "expiry date, expiration, bortfall, bortfallsdato, forfall",
    "contract_size": "kontraktsstørrelse",
    "strike": "strike price, innløsningskurs",
    "rate": "exchange rate, fx rate, kurs, valutakurs",
    "units": "unit, enhet, enheter, per, quantity, antall, nominal, amount, multiplier, unit multiplier, "
    "multiplikator, scale, factor",
    "quote_currency": "quote cur, quote ccy, counter currency, kvoteringsvaluta",
    "splits": "stock splits",
    "time": "timestamp, tid, tidspunkt",
}
# Too vague to fill an optional column: a "date" in a list of securities need not be an effective date.
SYNONYMS_IF_REQUIRED = {
    "effective_date": _DAY,
    "ex_date": _DAY,
    "shares": "antall, quantity, shares held, index shares",
    "ticker": "security",
}


@lru_cache(maxsize=2048)
def key(header: str) -> str:
    """What is left of a header without its case, spaces, punctuation and a closing "(NOK)"."""
    folded = unicodedata.normalize("NFKC", header).casefold().strip().removesuffix("(nok)")
    return re.sub(r"[^\w%]|_", "", folded)


@lru_cache(maxsize=256)
def keys(headers: str) -> tuple[str, ...]:
    return tuple(key(header) for header in headers.split(",") if header.strip())


def other_names(column: str, layout: Layout) -> tuple[str, ...]:
    """The keys that may stand for `column`, the best first."""
    names = keys(SYNONYMS.get(column, ""))
    if column in layout.required:
        names += keys(SYNONYMS_IF_REQUIRED.get(column, ""))
    if layout.columns[column] == "fraction":
        names += tuple(f"{name}%" for name in (key(column), *names))
    return names
