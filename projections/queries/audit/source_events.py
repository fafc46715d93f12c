"""Finds the events that a figure rests on. Those that were later replaced or withdrawn are left out."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from functools import cache

import sqlalchemy as sa

from domain.book import Book
from domain.constituent.events import ActionAmended, ActionAnnounced, FactsChanged, SecurityListed
from domain.envelope import Recorded, event_types
from domain.index.aggregate import Index
from domain.index.decisions import ReviewHeld
from domain.index.events import IndexAdjusted, IndexDefined, IndexEvent, IndexRebalanced, MethodologyChanged
from domain.trading_day.events import PRICE_TOPICS, DayClosed, RateRecorded
from domain.values import Decision, DecisionWithdrawn, Event, SecurityId
from projections.positions import positions_of
from projections.queries.audit.trail import LoggedEvent, logged, with_corrections
from projections.tables import event_index
from projections.view import Answer, View

_C = event_index.c


def standing(view: View, *where: sa.ColumnElement[bool]) -> list[Recorded]:
    found = view.log.at(positions_of(view.connection, view.position, *where))
    return [each for each in found if _stands(each.event, view.book)]


def _stands(event: Event, book: Book) -> bool:
    if isinstance(event, IndexEvent) and event.index not in book.indices:
        return False
    match event:
        case Decision():
            return book.decisions.get(event.decided_on, {}).get(event.slot()) == event
        case ActionAnnounced() | ActionAmended():
            return book.actions.get(event.action.id) == event.action
        case SecurityListed():
            return book.constituents[event.security].listing == event.listing
        case FactsChanged():
            return book.constituents[event.security].changes.get(event.effective_on) == event.facts
        case IndexDefined():
            return book.indices[event.index].definition == event.definition
        case IndexRebalanced():
            return book.indices[event.index].compositions.get(event.effective()) == event.composition
        case IndexAdjusted():
            return book.indices[event.index].adjustments.get(event.adjustment.id) == event.adjustment
        case MethodologyChanged():
            return event.effective_on in book.indices[event.index].methodologies
    return not isinstance(event, DecisionWithdrawn)


def last_selection(book: Book, index: Index, day: dt.date) -> dt.date:
    """The day from which its members were last chosen as a whole, by a review or by a user."""
    if index.rules_on(day).shares == "parent" and index.definition.parent:
        return last_selection(book, book.indices[index.definition.parent], day)
    given = (on for each in book.lineage(index) for on in each.compositions if book.composition(index, on))
    held = (review.effective_on for review in reviews_of(book, index) if not review.shortage)
    return max((on for on in (*given, *held) if on <= day), default=index.definition.base_date)


def reviews_of(book: Book, index: Index) -> list[ReviewHeld]:
    decisions = (decision for taken in book.decisions.values() for decision in taken.values())
    return [each for each in decisions if isinstance(each, ReviewHeld) and each.index == index.code]


def of_index(view: View, index: Index, day: dt.date) -> list[Recorded]:
    """Its rules, and all that has been ordered for it or its parents since its members were chosen."""
    book = view.book
    drawn_on = index.rules_on(day).shares == "parent" or book.followed(index, day)
    codes = [each.code for each in book.lineage(index)] if drawn_on else [index.code]
    rules = _C.topic.in_([IndexDefined.topic, "DefinitionCorrected", MethodologyChanged.topic])
    lately = _C.effective_on >= last_selection(book, index, day)
    return standing(view, _C.aggregate == "Index", _C.key.in_(codes), _C.effective_on <= day, rules | lately)


@cache
def _topics_of(aggregate: str) -> list[str]:
    """Only by topic can the events of a few days be found without reading those of all days."""
    return [topic for topic, kind in event_types().items() if getattr(kind, "aggregate", None) == aggregate]


def of_securities(
    view: View, securities: Collection[SecurityId], first: dt.date, last: dt.date
) -> list[Recorded]:
    found = standing(view, _C.topic.in_(_topics_of("Constituent")), _C.effective_on.between(first, last))
    return [each for each in found if any(security in securities for security in each.event.securities())]


def of_days(view: View, first: dt.date, last: dt.date) -> Iterator[Recorded]:
    """The prices, rates and closes. There may be years of them, so they are read as they are asked for."""
    topics = _C.topic.in_([*PRICE_TOPICS, RateRecorded.topic, DayClosed.topic])
    return view.log.at(
        positions_of(view.connection, view.position, topics, _C.effective_on.between(first, last))
    )


def as_answer(view: View, recorded: Iterable[Recorded]) -> Answer[LoggedEvent]:
    rows = {each.position: logged(each, view) for each in recorded}
    return Answer(LoggedEvent, with_corrections(view, [rows[at] for at in sorted(rows)]), view.position, ())
