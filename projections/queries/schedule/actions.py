"""The corporate actions and discretionary adjustments that are recorded."""

import datetime as dt
from dataclasses import dataclass

from domain.book import Book
from domain.constituent.actions import Action
from domain.values import period
from projections.sentences import adjustment_phrase, spelled_terms
from projections.view import Answer, View


def _status(book: Book, day: dt.date, cancelled: bool) -> str:
    return "cancelled" if cancelled else "applied" if book.is_closed(day) else "waiting"


@dataclass(frozen=True, slots=True)
class CorporateAction:
    id: str
    ex_date: dt.date
    ticker: str
    type: str
    terms: str
    status: str
    source: str | None


def actions(
    view: View, security: str | None = None, start: dt.date | None = None, end: dt.date | None = None
) -> Answer[CorporateAction]:
    book, rows, (first, last) = view.book, [], period(start, end)
    only = view.security(security).id if security else None
    for action in sorted((*book.actions.values(), *book.cancelled_actions.values()), key=Action.sequence):
        day = action.ex_date
        if first <= day <= last and only in (None, *action.securities()):
            status = _status(book, day, action.id not in book.actions)
            source, ticker = book.action_sources[action.id], book.ticker(action.security, day)
            terms, place = spelled_terms(action, book), str(source) if source else None
            rows.append(CorporateAction(action.id, day, ticker, action.type, terms, status, place))
    return view.answer(CorporateAction, rows)


@dataclass(frozen=True, slots=True)
class Adjustment:
    index: str
    id: str
    effective_date: dt.date
    terms: str
    status: str


def adjustments(view: View, code: str | None = None) -> Answer[Adjustment]:
    book = view.book
    indices = [book.indices[view.definition(code).index_code]] if code else book.indices.values()
    rows = [
        Adjustment(
            index.code,
            each.id,
            each.effective_on,
            adjustment_phrase(each, book),
            _status(book, each.effective_on, each.id not in index.adjustments),
        )
        for index in indices
        for each in (index.cancelled_adjustments | index.adjustments).values()
    ]
    return view.answer(Adjustment, sorted(rows, key=lambda row: (row.effective_date, row.index)))
