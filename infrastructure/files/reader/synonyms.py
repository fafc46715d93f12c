"""The other names that people give our columns, in Norwegian and English."""

import re
import unicodedata
from functools import lru_cache

from infrastructure.files.reader.layout import Layout

_DAY = "date, dato, day, dag"
_CLOSE = "close, closing price, close price, last price, px last, siste, siste kurs, sluttkurs, slutt"

SYNONYMS = {
    "date": "dato, day, dag, trade date, trading date, trading day, quote date, handelsdato, handelsdag",
    "security": "ticker, symbol, isin, verdipapir, papir, paper, aksje, instrument, stock",
    "last": f"{_CLOSE}, price, kurs",
    "bid": "bid price, best bid, kjøper, kjøperkurs, kjøpskurs",
    "ask": "ask price, best ask, offer, selger, selgerkurs, salgskurs",
    "vwap": "volumvektet snittkurs",
    "volume": "volum, shares traded, antall aksjer omsatt, totalt antall aksjer omsatt",
    "turnover": "omsetning, omsatt, totalt omsatt, value traded",
    "trades": "number of trades, no of trades, handler, antall handler, antall off handler",
    "level": f"{_CLOSE}, last, index level, index value, value, nivå, indeksverdi, verdi, kurs",
    "ticker": "symbol, tickerkode",
    "name": "navn, company, company name, security name, selskap, selskapsnavn",
    "listed_on": "listed, listing date, notert, noteringsdato",
    "shares": "number of shares, shares issued, shares outstanding, aksjer, antall aksjer",
    "issuer": "utsteder",
    "gics": "gics code, gics kode",
    "free_float": "fri flyt",
    "treasury_shares": "egne aksjer",
    "effective_date": "effective, effective from, gjelder fra, virkningsdato",
    "ex_date": "ex dato, eks dato",
    "announced_on": "announced, announcement date, annonsert, kunngjort",
    "amount": "beløp",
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
    "time": "timestamp, tid, tidspunkt",
}
# Too vague to fill an optional column: a "date" in a list of securities need not be an effective date.
SYNONYMS_IF_REQUIRED = {"effective_date": _DAY, "ex_date": _DAY, "shares": "antall", "ticker": "security"}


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
