"""The relay's loop: ask the target where it stands, send what follows, and after any failure ask again."""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass

from domain.values import LedgerError, StorageError
from infrastructure.relay.messages import Start, Target, Undelivered, message
from infrastructure.store.watching import Watcher
from projections.feed.cursor import Cursor
from projections.feed.reading import FeedPage

FIRST_PAUSE, LONGEST_PAUSE, LONGEST_ASKED_PAUSE = 0.1, 60.0, 3600.0


@dataclass(frozen=True, slots=True)
class Relayed:
    to: str
    sent: int
    """The changes that the target has acknowledged in this run."""
    cursor: str


@dataclass
class Relay:
    target: Target
    start: Start
    source: Callable[[], str]
    """The CloudEvents source, which an empty ledger does not have yet."""
    read: Callable[[str], FeedPage]
    watcher: Callable[[], Watcher]
    warn: Callable[..., object]

    def run(self, timeout: float | None, attempts: int | None) -> Relayed:
        """It ends `timeout` seconds after the last write, or fails after so many `attempts` in a row."""
        self._failures, sent = 0, 0
        while True:
            try:
                cursor = self._follow(self.target.resume(self.start), timeout)
                return Relayed(self.target.name, self.target.sent, cursor)
            except (Undelivered, StorageError) as error:
                self._failures = 1 if self.target.sent > sent else self._failures + 1
                sent, failed = (
                    self.target.sent,
                    self.target.name if isinstance(error, Undelivered) else "the ledger",
                )
                if attempts and self._failures >= attempts:
                    raise LedgerError(
                        f"The relay gives up on {failed}: {str(error).rstrip('.')}. "
                        "Run it again, and it goes on where it stopped."
                    ) from None
                seconds = pause(self._failures, getattr(error, "retry_after", 0))
                self.warn("relay failed", at=failed, cause=str(error), again_in=round(seconds, 1))
                time.sleep(seconds)

    def _follow(self, cursor: str, timeout: float | None) -> str:
        source = ""
        with self.watcher() as watcher:
            while True:
                page = self.read(cursor)
                changes = page.changes
                source = source or (self.source() if changes else "")
                # On a full page the last change waits, since only the next says whether it ends its command.
                following = [each.position for each in changes[1:]] + ([] if page.more else [0])
                messages = [
                    message(each, source, each.position != after)
                    for each, after in zip(changes, following, strict=False)
                ]
                self.target.send(messages)
                self._failures, cursor = 0, messages[-1].cursor if page.more else page.cursor
                if not page.more and not self._wait(watcher, Cursor.parse(cursor).position, timeout):
                    return cursor

    def _wait(self, watcher: Watcher, position: int, timeout: float | None) -> bool:
        """Whether the log grew in time."""
        until = None if timeout is None else time.monotonic() + timeout
        while (left := 1.0 if until is None else min(1.0, until - time.monotonic())) > 0:
            if watcher.wait_past(position, left) > position:
                return True
            self.target.idle()
        return False


def pause(failures: int, asked: float) -> float:
    """It doubles with each failure, with some jitter, and is at least what the receiver asked for."""
    doubled: float = min(LONGEST_PAUSE, FIRST_PAUSE * 2 ** min(failures - 1, 20))
    return max(doubled * random.uniform(0.5, 1), min(asked, LONGEST_ASKED_PAUSE))
