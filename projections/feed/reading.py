"""A page of the feed, or of a snapshot to follow it from."""

from dataclasses import dataclass

import msgspec
import sqlalchemy as sa

from domain.values import Refusal
from projections.bitemporal import Row
from projections.feed.changes import Change, Sourced, described, tickers
from projections.feed.cursor import SEAL_LENGTH, Cursor, not_a_cursor
from projections.feed.sources import Fields, Found, Span
from projections.feed.topics import TABLES, TOPICS, FeedFilter
from projections.replicas import refuse_if_behind
from projections.view import View

MOST_EVENTS = 200
"""On a page with raw events, since one of them may hold a day's prices."""
_IN_INDEX_ORDER = sa.text("SELECT set_config('enable_sort', 'off', true), set_config('jit', 'off', true)")
_SOURCES = {source.name: (topic, source) for topic, each in TOPICS.items() for source in each.sources}


@dataclass(frozen=True, slots=True)
class FeedPage:
    changes: list[Change]
    cursor: str
    more: bool
    """False when the page reaches the head, and so the end of a command."""


@dataclass(frozen=True, slots=True)
class SnapshotRow:
    topic: str
    key: Fields
    ticker: str | None
    values: Fields


@dataclass(frozen=True, slots=True)
class Snapshot:
    rows: list[SnapshotRow]
    cursor: str
    """Follow the feed from here, once every page is read."""
    next_page: str | None


def cursor_at(view: View, position: int) -> Cursor:
    return Cursor(position, (view.log.hash_at(position) or "")[:SEAL_LENGTH] or None)


def checked(view: View, given: str | int | None) -> Cursor:
    """None is the beginning, and "now" the head."""
    if given == "now":
        return cursor_at(view, view.position)
    cursor = Cursor.parse(0 if given is None else given)
    refuse_if_behind(view.connection, cursor.position, view.position)
    if cursor.position > view.position or (
        cursor.seal and cursor.seal != cursor_at(view, cursor.position).seal
    ):
        raise Refusal(
            f'The cursor "{given}" is not from this ledger, whose last position is {view.position}. '
            "If the ledger was restored or replaced, start again from a snapshot.",
            code="foreign_cursor",
        )
    if not cursor.source:
        return cursor
    try:
        types = _SOURCES[cursor.source][1].key_types
        return cursor._replace(
            key=tuple(msgspec.convert(*pair) for pair in zip(cursor.key, types, strict=True))
        )
    except (KeyError, ValueError, msgspec.ValidationError):
        raise not_a_cursor(given) from None


def read_feed(view: View, after: Cursor, selection: FeedFilter, limit: int) -> FeedPage:
    connection, filters = view.connection, selection.filters
    limit = min(limit, MOST_EVENTS) if "events" in selection.topics else limit
    sources = [(topic, source) for topic, source in _SOURCES.values() if topic in selection.topics]
    found: list[Sourced] = []
    if after.source:  # The rest of a command that an earlier page began.
        if connection.dialect.name == "postgresql":
            # With no statistics yet, the planner would sort a large command's rows for every page.
            connection.execute(_IN_INDEX_ORDER)
        order = list(_SOURCES)
        for topic, source in sources:
            if order.index(source.name) >= order.index(after.source) and len(found) <= limit:
                span = Span(
                    after.position - 1, after.position, after.key if source.name == after.source else ()
                )
                found += [
                    Sourced(topic, source, each)
                    for each in source.read(connection, span, filters, limit + 1 - len(found))
                ]
    through = view.position
    for topic, source in sources:
        if len(found) > limit:  # A later source can get onto a full page only with an earlier command.
            through = found[limit].found.position - 1
        if through > after.position:
            span = Span(after.position, through)
            found += [
                Sourced(topic, source, each) for each in source.read(connection, span, filters, limit + 1)
            ]
            found = sorted(found, key=lambda each: each.found.position)[: limit + 1]
    changes, more = described(view, found[:limit]), len(found) > limit
    return FeedPage(changes, changes[-1].cursor if more else str(cursor_at(view, view.position)), more)


def read_snapshot(view: View, page: Cursor, selection: FeedFilter, limit: int) -> Snapshot:
    """`page` says at which position, and after which row."""
    if logged := selection.topics - set(TABLES):
        raise Refusal(f"{min(logged)} has no snapshot, since it only grows. Read it from the feed.")
    if page.source and page.source not in TABLES:
        raise not_a_cursor(page)
    order, found = list(TABLES), list[tuple[str, Found]]()
    for topic in order[order.index(page.source) if page.source else 0 :]:
        if topic in selection.topics and (room := limit + 1 - len(found)):
            key: Row = page.key if topic == page.source else ()
            rows = TABLES[topic].believed(view.connection, page.position, key, selection.filters, room)
            found += [(topic, each) for each in rows]
    whole, ticker = cursor_at(view, page.position), tickers(view, (each for _, each in found))
    following = None
    if len(found) > limit:
        following = str(whole._replace(source=found[limit - 1][0], key=found[limit - 1][1].place))
    shown = [SnapshotRow(topic, each.key, ticker(each), each.after or {}) for topic, each in found[:limit]]
    return Snapshot(shown, str(whole), following)
