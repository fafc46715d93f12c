"""What the columns that would be ignored say about a file: that it is of another kind, or in other units."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from domain.constituent.actions import ACTION_TYPES
from infrastructure.files.reader.synonyms import CLOSE, DIVIDEND, SYNONYMS, key, keys
from infrastructure.files.reader.vendor_formats import NOT_GIVEN, FileHead
from infrastructure.files.reader.wording import quote

TYPE_WORDS = {
    word: type
    for type, words in {
        "dividend": "utbytte, ordinært utbytte, cash dividend, ordinary dividend, regular cash, ordinary, "
        "regular, interim, final, quarterly, annual, div, cash",
        "special_dividend": "special, special cash, extraordinary dividend, ekstraordinært utbytte",
        "split": "splitt, aksjesplitt",
        "rights_issue": "fortrinnsrettsemisjon",
        "bonus_issue": "fondsemisjon",
    }.items()
    for word in keys(words)
} | {key(type): type for type in ACTION_TYPES}
"""Other words for the types of action."""

_SIDES = keys("buy, sell, bought, sold, purchase, sale, kjøp, salg, kjøpt, solgt")
_OF_TRANSACTIONS = keys(
    "side, buy sell, b s, kjøp salg, commission, fee, fees, brokerage, kurtasje, account, konto, broker, "
    "counterparty, buyer, seller, "
    "transaction, transaction type, transaction id, transaksjon, transaksjonstype, "
    "trade id, order id, order, settlement date, oppgjørsdag, oppgjørsdato, insider"
)
_OF_ACTIONS = keys(
    f"new_shares, old_shares, {SYNONYMS['new_shares']}, {SYNONYMS['old_shares']}, ratio, forhold, terms, "
    "split, splits, stock splits, split ratio, subscription price, tegningskurs, new_ticker, other, method"
)
_OF_DIVIDENDS = keys(f"{DIVIDEND}, ex_date, {SYNONYMS['ex_date']}, record date, payment date, pay date")
_OF_AMOUNTS = keys("amount, beløp, quantity, qty, antall, shares, aksjer, units, cost, proceeds")
_OF_UNITS = keys(
    "unit, enhet, unit mult, unit multiplier, multiplier, multiplikator, price multiplier, price unit, "
    "quote factor, price factor, scale, per"
)
_FLOAT = re.compile("^(?!.*(cap|value|verdi)).*(float|flyt)")
_UNITS = re.compile("unit|enhet|multipl")
_TYPE = keys(f"type, {SYNONYMS['type']}")
_INSTRUMENTS = keys(
    "share, shares, stock, equity, common, aksje, ec, equity certificate, etf, fund, close, eod"
)


class Objection(NamedTuple):
    weight: int
    """Of the layouts that a header fits, the one with the lightest objection is taken."""
    cause: str | None
    """None if the file can still be read so, when nothing else fits."""


def objection(seen: FileHead, places: Mapping[str, int]) -> Objection | None:
    unread = {at: key(header) for at, header in enumerate(seen.header) if at not in places.values()}
    match seen.layout.name:
        case "prices":
            is_stated = "last" in seen.options.columns
            return (None if is_stated else _not_prices(seen, places, unread)) or _other_units(seen, unread)
        case "dividends":
            return _not_dividends(seen, places, unread) or _other_units(seen, unread)
        case "actions":
            types = map(key, seen.cells(places["type"]))
            is_plain = "id" in places or _says_ex_date(seen) or any(type in TYPE_WORDS for type in types)
            return _other_units(seen, unread) if is_plain else Objection(3, None)
        case "holdings" | "compositions" | "securities":
            return _unread(seen, places, unread, "free_float", _FLOAT) or _other_units(seen, unread)
        case "rates" if "unit_mult" not in places:
            return _unread(seen, places, unread, "units", _UNITS)
    return None


def _not_prices(seen: FileHead, places: Mapping[str, int], unread: dict[int, str]) -> Objection | None:
    has_range = seen.has("open, high, low, høy, lav")
    is_close = has_range or key(seen.header[places["last"]]) in keys(f"last, {CLOSE}")
    for at, header in unread.items():
        cells = seen.cells(at)
        words = set(map(key, cells)) if header in _TYPE or not is_close else set()
        if header in _OF_TRANSACTIONS or words.intersection(_SIDES):
            kind = "transactions"
        elif header in _OF_AMOUNTS and not is_close:
            kind = "transactions or holdings"
        elif header in (*_OF_ACTIONS, *_OF_DIVIDENDS) and not has_range:
            # A history has a dividend or a split now and then. A list of them has one on every row.
            if is_close and sum(map(_is_something, cells)) < max(len(seen.below), 1):
                continue
            kind = "corporate actions"
        elif words & TYPE_WORDS.keys() or (header in _TYPE and not is_close and words - {*_INSTRUMENTS}):
            kind = "corporate actions or transactions"
        else:
            continue
        needs = " A file of actions needs ex_date, security and type." * kind.startswith("corporate")
        price = seen.header[places["last"]].strip()
        return Objection(
            1,
            f"it has a date, a security and a price, but its column {quote(seen.header[at].strip())} speaks "
            f"of {kind}, so it is not read as closing prices.{needs} If it does hold them, say so with "
            f"--map last={quote(price)}.",
        )
    return None


def _not_dividends(seen: FileHead, places: Mapping[str, int], unread: dict[int, str]) -> Objection | None:
    is_dated = _says_ex_date(seen)
    if not (is_dated or "amount" in seen.options.columns or _says_dividend(seen, places)):
        cause = "nothing says what its amount is. If it is a dividend, name the date ex_date, or add a type."
        return Objection(4, cause)
    others = (*_TYPE, *_OF_ACTIONS, *_OF_TRANSACTIONS, *(() if is_dated else keys(f"last, {CLOSE}")))
    for at, header in unread.items():
        if header in others and any(map(_is_something, seen.cells(at))):
            return Objection(
                4,
                f"its column {quote(seen.header[at].strip())} does not belong in a list of dividends. Remove "
                "it, or add a column type that says what each row is, such as dividend or split.",
            )
    return None


def _other_units(seen: FileHead, unread: dict[int, str]) -> Objection | None:
    harmless = {"d", "share", "shares", "aksje", "units", key(seen.options.market.currency)}
    for at, header in unread.items():
        for cell in seen.cells(at) if header in _OF_UNITS else ():
            is_one = cell.rstrip("0").rstrip(".,") == "1" and (cell == "1" or not cell.isdigit())
            is_word = key(cell) in harmless
            if not (is_one or is_word or cell in NOT_GIVEN or (header, cell) == ("unitmult", "0")):
                return Objection(
                    0,
                    f"its column {quote(seen.header[at].strip())} has {quote(cell)}, so its figures may not "
                    "be for one share. Convert them, and remove the column.",
                )
    return None


def _unread(
    seen: FileHead, places: Mapping[str, int], unread: dict[int, str], column: str, words: re.Pattern[str]
) -> Objection | None:
    """A heading that is not one of ours, and yet speaks of `column`."""
    for at, header in unread.items() if column in seen.layout.columns and column not in places else ():
        if words.search(header) and any(cell[0].isdigit() for cell in seen.cells(at)):
            name = quote(seen.header[at].strip())
            return Objection(
                0,
                f"its column {name} may change what the other figures mean, so it cannot be ignored. Read it "
                f"with --map {column}={name}, or remove it.",
            )
    return None


def _says_ex_date(seen: FileHead) -> bool:
    return seen.has(f"ex_date, {SYNONYMS['ex_date']}") or "ex_date" in seen.options.columns


def _is_something(cell: str) -> bool:
    return cell not in NOT_GIVEN and bool(cell.strip("0.,"))


def _says_dividend(seen: FileHead, places: Mapping[str, int]) -> bool:
    return key(seen.header[places["amount"]]).startswith(keys(DIVIDEND))
