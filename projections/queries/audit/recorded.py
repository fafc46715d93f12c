"""A fact as it stands, in the fields of the command that would correct it."""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from domain.book import Book
from domain.constituent.actions import Action
from domain.constituent.events import ActionEvent, FactsChanged, SecurityListed, ShareholdersRecorded
from domain.derivative_series.events import SeriesListed
from domain.index.adjustments import IndexAdjustment
from domain.index.decisions import IndexDecision
from domain.index.events import IndexAdjusted, IndexDefined, IndexRebalanced
from domain.trading_day.events import PricesRecorded, RateRecorded
from domain.values import DAY, Decision, Refusal, spell
from projections.queries.audit.searching import event_at
from projections.view import View

Cells = dict[str, str]


class RecordedFact(NamedTuple):
    keys: Cells
    """They say which fact it is, and so cannot be corrected."""
    values: Cells


def remedy(view: View, position: int, security: str | None) -> tuple[str, Mapping[str, object]]:
    """The command that corrects an event's fact, or takes its decision again, and what names that."""
    found = event_at(view, position)
    book, day = view.book, found.envelope.effective_on
    match event := found.event:
        case PricesRecorded():
            return "record-price", {"security": security, "date": day}
        case RateRecorded():
            return "record-rate", {"currency": event.currency, "date": day}
        case ActionEvent() if action := book.actions.get(event.action.id):
            return action.terms.command, {"id": action.id}
        case SecurityListed() if held := book.constituents.get(event.security):
            return "list-security", {"ticker": held.listing.ticker, "listed_on": held.listing.listed_on}
        case FactsChanged():
            return "list-security", {"ticker": book.ticker(event.security, day), "effective_date": day}
        case IndexRebalanced():
            return "rebalance", {"index": event.index, "effective_date": day}
        case IndexAdjusted():
            return event.adjustment.command, {"index": event.index, "id": event.adjustment.id}
        case SeriesListed():
            return "list-series", {"designation": event.listing.terms.designation, "listed_on": day}
        case ShareholdersRecorded() | IndexDefined():
            return "import", {"correct": 1}
        case IndexDecision():
            return "redecide", {"start": event.decided_on, "index": event.index}
        case Decision():
            return "redecide", {"start": event.decided_on}
    raise Refusal(f"Event {position} has no standing fact to correct. Its command can be reversed.")


def recorded(view: View, command: str, given: Mapping[str, str]) -> RecordedFact | None:
    """None if `given` names no fact, or one that is not recorded."""
    with suppress(LookupError, ValueError, Refusal):  # The command itself says what is wrong with them.
        keys, values = _found(view, command, given)
        return RecordedFact(_cells(keys), _cells(values))
    return None


def _cells(values: Mapping[str, object]) -> Cells:
    return {name: spell(value) for name, value in values.items() if value is not None}


Found = tuple[Mapping[str, object], Mapping[str, object]]


def _found(view: View, command: str, given: Mapping[str, str]) -> Found:
    book = view.book

    def day(name: str) -> dt.date:
        return dt.date.fromisoformat(given[name])

    def named(*names: str) -> Cells:
        return {name: given[name] for name in names}

    match command:
        case "record-price":
            security = book.directory.find(given["security"].upper(), day("date")).id
            return named("security", "date"), view.prices.on(day("date")).by_security()[security]._asdict()
        case "record-rate":
            return named("currency", "date"), {"rate": book.rates[given["currency"].upper(), day("date")]}
        case "list-security" if "effective_date" in given:
            held = book.directory.find(given["ticker"].upper(), day("effective_date"))
            return named("ticker", "effective_date"), held.changes[day("effective_date")].given()
        case "list-security":
            listing = book.directory.find(given["ticker"].upper(), day("listed_on")).listing
            return named("ticker", "listed_on"), {"isin": listing.isin, **listing.facts.given()}
        case "rebalance":
            return named("index", "effective_date"), _composition(book, given["index"], day("effective_date"))
        case "list-series":
            series = book.derivatives.find(given["designation"], day("listed_on")).listing
            terms = {name: getattr(series.terms, name) for name in ("expiry", "contract_size", "settlement")}
            more = {name: getattr(series, name) for name in ("style", "payout", "exercise_threshold")}
            return named("designation", "listed_on"), {**terms, **more, "currency": series.terms.currency}
    if "index" in given:
        order = book.index(given["index"].upper()).adjustments[given["id"]]
        return named("index", "id"), {order.command: _adjustment(book, order)}[command]
    action = book.actions[given["id"]]
    return named("id"), {action.terms.command: _action(book, action)}[command]


def _composition(book: Book, code: str, day: dt.date) -> Mapping[str, object]:
    held = book.index(code.upper()).compositions[day]
    shares, factors = (
        "\n".join(f"{book.ticker(security, day)}={spell(value)}" for security, value in amounts.items())
        for amounts in (held.shares, held.factors or {})
    )
    return {"shares": shares, "capping_factors": factors or None, "by_weight": held.by_weight}


def _action(book: Book, action: Action) -> Mapping[str, object]:
    """A rename, a delisting and a merger go by the name of the day before."""
    held, day = book.constituents[action.security], action.ex_date
    by_old_name = action.type in ("rename", "delisting", "merger")
    values = {name: getattr(action, name) for name in ("ex_date", "announced_on", "alternative", "vwap")}
    values |= action.terms.given() | {"security": held.name_on(day - DAY if by_old_name else day).ticker}
    if other := action.terms.counterpart():
        values["other"] = book.ticker(other, day)
    if "nok_amount" in values:
        values["local_amount"] = values.pop("nok_amount")
    return values


def _adjustment(book: Book, order: IndexAdjustment) -> Mapping[str, object]:
    values = {name: value for name, value in order.given().items() if name not in ("id", "effective_on")}
    for security in order.securities():
        values["security"] = book.ticker(security, order.effective_on)
    return {**values, "effective_date": order.effective_on}
