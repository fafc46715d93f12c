"""One watcher for all the streams of a server, and one read for all that stand at the same place."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from threading import Event, Thread
from typing import TYPE_CHECKING

from anyio import CapacityLimiter, to_thread

from domain.values import LedgerError
from indexledger.ledger import Ledger
from infrastructure.files.json_text import to_json
from projections.feed.changes import Change
from projections.feed.cursor import Cursor
from projections.feed.topics import FeedFilter

if TYPE_CHECKING:
    from structlog.typing import FilteringBoundLogger

BATCH = 1000
HEARTBEAT_SECONDS = 15.0


@dataclass(frozen=True)
class _Batch:
    messages: list[tuple[Change, bytes]]
    cursor: str
    more: bool


def _message(event: str, cursor: str, data: object) -> bytes:
    return f"id: {cursor}\nevent: {event}\ndata: {to_json(data)}\n\n".encode()


class Hub:
    """Nothing is queued for a subscriber. One that stalls just stays at its cursor, holding no connection."""

    def __init__(self, ledger: Ledger, log: "FilteringBoundLogger") -> None:
        self._ledger, self._log = ledger, log
        self.subscribers, self._head = 0, 0
        self._moved, self._closed = asyncio.Event(), Event()
        self._watcher: Thread | None = None
        self._reads: dict[tuple[str, FeedFilter], asyncio.Task[_Batch]] = {}
        # Those who catch up from far behind must not keep those at the head waiting.
        self._threads = {True: CapacityLimiter(4), False: CapacityLimiter(2)}

    def close(self) -> None:
        """End every stream. Subscribers then come back, to this server or another."""
        self._closed.set()
        self._announce(self._head)

    def _announce(self, head: int) -> None:
        self._head, moved, self._moved = head, self._moved, asyncio.Event()
        moved.set()

    def _watch(self, loop: asyncio.AbstractEventLoop) -> None:
        head = 0
        while not (self._closed.is_set() or loop.is_closed()):
            try:
                with self._ledger._watcher() as watcher:
                    while not (self._closed.is_set() or loop.is_closed()):
                        if (found := watcher.wait_past(head, 1)) != head:
                            with suppress(RuntimeError):  # The loop has just closed.
                                loop.call_soon_threadsafe(self._announce, head := found)
            except LedgerError as error:
                self._log.error("watching the log failed", cause=str(error))
                self._closed.wait(1)

    def _load(self, cursor: str, selection: FeedFilter) -> _Batch:
        page = self._ledger._feed(cursor, selection, BATCH)
        return _Batch(
            [(each, _message("change", each.cursor, each)) for each in page.changes], page.cursor, page.more
        )

    async def _read(self, cursor: str, selection: FeedFilter, at_head: bool) -> _Batch:
        key = cursor, selection.widened() if at_head else selection
        if not (task := self._reads.get(key)):
            loading = to_thread.run_sync(self._load, *key, limiter=self._threads[at_head])
            task = self._reads[key] = asyncio.create_task(loading)
            task.add_done_callback(lambda _: self._reads.pop(key))
        return await asyncio.shield(task)

    async def stream(self, cursor: str, selection: FeedFilter) -> AsyncIterator[bytes]:
        """Server-sent events. `head` says that all is sent through the end of a command."""
        if self._watcher is None:
            self._watcher = Thread(target=self._watch, args=[asyncio.get_running_loop()], daemon=True)
            self._watcher.start()
        at_head = False
        while not self._closed.is_set():
            batch = await self._read(cursor, selection, at_head)
            cursor, at_head, position = batch.cursor, not batch.more, Cursor.parse(batch.cursor).position
            wanted = [message for each, message in batch.messages if selection.takes(each.topic, each.key)]
            if at_head:
                wanted.append(_message("head", cursor, {"cursor": cursor, "position": position}))
            yield b"".join(wanted)
            while at_head and self._head <= position and not self._closed.is_set():
                try:
                    async with asyncio.timeout(HEARTBEAT_SECONDS):
                        await self._moved.wait()
                except TimeoutError:
                    # A heartbeat says that nothing is missed, so the ledger itself must answer first.
                    if (await self._read(cursor, selection, at_head)).cursor != cursor:
                        break
                    yield b": alive\n\n"
