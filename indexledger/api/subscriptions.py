"""The feed of changes, and snapshots to follow it from."""

from collections.abc import Iterator

from domain.values import Refusal
from indexledger.api.base import LedgerBase
from infrastructure.store.event_store import LedgerApplication, read_only_application
from infrastructure.store.recorder import LogReader
from infrastructure.store.watching import Watcher
from projections.feed.changes import Change
from projections.feed.cursor import Cursor
from projections.feed.reading import FeedPage, Snapshot, checked, read_feed, read_snapshot
from projections.feed.topics import FeedFilter, Names, select
from projections.known_at import KnownAt

PAGE, LONGEST_PAGE = 1000, 30_000


def _within_bounds(limit: int) -> int:
    if not 1 <= limit <= LONGEST_PAGE:
        raise Refusal(f"limit {limit} must be from 1 to {LONGEST_PAGE:,}.")
    return limit


class Subscriptions(LedgerBase):
    def feed(
        self,
        cursor: str | int | None = None,
        *,
        topic: Names = None,
        index: Names = None,
        security: Names = None,
        limit: int = PAGE,
    ) -> FeedPage:
        """The changes after a cursor, a position or "now". With none, they start at the beginning."""
        with self._view() as view:
            chosen = select(view, topic, index, security)
            return read_feed(view, checked(view, cursor), chosen, _within_bounds(limit))

    def subscribe(
        self,
        cursor: str | int | None = None,
        *,
        topic: Names = None,
        index: Names = None,
        security: Names = None,
        timeout: float | None = None,
    ) -> Iterator[Change]:
        """The feed, change by change, as any process writes it.

        It ends once nothing has been written for `timeout` seconds: with 0 at the head, with None never.
        """
        return self._follow(*self._subscription(cursor, topic, index, security), timeout)

    def snapshot(
        self,
        *,
        topic: Names = None,
        index: Names = None,
        security: Names = None,
        page: str | None = None,
        limit: int = PAGE,
        known_at: KnownAt = None,
    ) -> Snapshot:
        """The figures as they stand, with the cursor to follow them from. `page` is the last `next_page`."""
        with self._view(None if page else known_at) as view:
            chosen = select(view, topic, index, security)
            return read_snapshot(view, checked(view, page or "now"), chosen, _within_bounds(limit))

    def application(self) -> LedgerApplication:
        """The log as a read-only application of the `eventsourcing` library, for projections of your own."""
        if not self.exists():
            raise self._database.missing()
        return read_only_application(LogReader(self._reading, self._watcher))

    def _subscription(
        self, cursor: str | int | None, topic: Names, index: Names, security: Names
    ) -> tuple[str, FeedFilter]:
        """Settles "now" and the names once, so that they mean the same for as long as it lasts."""
        with self._view() as view:
            return str(checked(view, cursor)), select(view, topic, index, security)

    def _feed(self, cursor: str, selection: FeedFilter, limit: int) -> FeedPage:
        with self._view() as view:
            return read_feed(view, checked(view, cursor), selection, limit)

    def _watcher(self) -> Watcher:
        return Watcher(self._database)

    def _follow(self, cursor: str, selection: FeedFilter, timeout: float | None) -> Iterator[Change]:
        with self._watcher() as watcher:
            while True:
                page = self._feed(cursor, selection, PAGE)
                yield from page.changes
                cursor, position = page.cursor, Cursor.parse(page.cursor).position
                if not page.more and (timeout == 0 or watcher.wait_past(position, timeout) <= position):
                    return
