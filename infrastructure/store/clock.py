"""The times of a command. They follow the order of the log, whatever the clock says."""

from collections.abc import Callable
from datetime import datetime, timedelta

_TICK, _TOLERANCE = timedelta(microseconds=1), timedelta(seconds=5)


class CommandClock:
    """`last` is the time of the command before. A `trusted` clock is right even if it is behind that."""

    def __init__(self, now: Callable[[], datetime], last: datetime | None, trusted: bool) -> None:
        self._now, self._last, self._trusted = now, last, trusted
        self.warnings: tuple[str, ...] = ()

    def read(self) -> datetime:
        now, last = self._now(), self._last
        if last is None or now > last or self._trusted:
            return now
        if last - now > _TOLERANCE:
            self.warnings = (
                f"The clock says {now:%Y-%m-%dT%H:%M:%SZ}, but the last command was recorded at "
                f"{last:%Y-%m-%dT%H:%M:%SZ}. This one gets that time too, so --known-at with an earlier time "
                "leaves both out. If the clock is wrong, set it. If it is right, give the next command "
                "INDEXLEDGER_TRUST_CLOCK=true: they then count as known from that command on.",
            )
        # A clock that is set back must not change what was known at a time that has passed.
        return last + _TICK
