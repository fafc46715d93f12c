"""A point of knowledge: a position in the log, or a time at which things were recorded."""

from datetime import UTC, date, datetime, time

from domain.values import Refusal
from domain.values.plain import plain

KnownAt = int | datetime | str | None
"""A position, or a time (UTC unless it says otherwise; a date means its end). None is the present."""

LATEST = 2**62
"""A position later than any."""


def timestamp(moment: datetime) -> str:
    """As it is stored: of fixed width, so that it sorts."""
    return moment.isoformat(timespec="microseconds")


def moment(given: datetime | str, time_of_day: time) -> datetime:
    """A time in UTC. A bare date stands for `time_of_day` on it."""
    try:
        if isinstance(given, str):
            text = given.strip()
            bare = len(text) <= len("2000-01-01")
            given = (
                datetime.combine(date.fromisoformat(text), time_of_day)
                if bare
                else datetime.fromisoformat(text)
            )
        return given.astimezone(UTC) if given.tzinfo else given.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise Refusal(
            f'"{given}" is neither a position nor an ISO date or time, such as 2019-05-16T17:30Z.'
        ) from None


def point_of(known_at: int | datetime | str) -> int | datetime:
    known_at = plain(known_at)
    if type(known_at) is date:
        known_at = known_at.isoformat()
    if not isinstance(known_at, int | datetime | str):
        raise Refusal(f"known_at must be a position or a time, and not {known_at!r}.")
    if isinstance(known_at, str) and known_at.strip().isdecimal():
        known_at = int(known_at.strip()[:30])
    return max(0, min(known_at, LATEST)) if isinstance(known_at, int) else moment(known_at, time.max)
