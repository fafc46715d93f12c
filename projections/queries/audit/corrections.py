"""What an event changed, as old and new values, and whether a later one has superseded it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import sqlalchemy as sa

from domain.book import Book
from domain.derivative_series.decisions import SeriesAdjusted, SeriesDecisionWithdrawn, SeriesSettled
from domain.envelope import Recorded, event_types
from domain.trading_day.events import CloseWithdrawn, DayClosed
from domain.values import Decision, DecisionWithdrawn, spell
from domain.versions import cells
from projections.fact_history import FactHistory, Stream, Version
from projections.positions import positions_of
from projections.tables import event_index
from projections.view import View

MANY, MOST_SHOWN = 200, 4
Place = tuple[int, str, str, str]
"""An event's position, topic, aggregate and key."""
_IMPLIED = {"facts", "terms", "order", "shares", "rulebook"}
"""Parts of an event that hold the cells, and need no mention."""


class Correction(NamedTuple):
    what: str
    old: str
    new: str
    replaces: int
    """The position of the event that gave the old value."""


@dataclass
class Corrected:
    """What one event corrects, and what has since superseded it."""

    corrections: list[Correction] = field(default_factory=list)
    by: int | None = None
    """The first event that supersedes any of it."""
    stands: bool = False
    """Some of what it says is not superseded."""

    def extent(self) -> str | None:
        return ("in part" if self.stands else "wholly") if self.by else None

    def summary(self) -> str | None:
        said = [f"{each.what}: {each.old} -> {each.new}" for each in self.corrections[:MOST_SHOWN]]
        more = len(self.corrections) - MOST_SHOWN
        return "; ".join([*said, *([f"and {more:,} more"] if more > 0 else [])]) or None


def corrected_among(view: View, places: Sequence[Place]) -> dict[int, Corrected]:
    history, by_position = FactHistory(view.connection, view.position), defaultdict[int, Corrected](Corrected)
    wanted = {place[0] for place in places}
    streams = {stream for place in places if (stream := Stream.at(*place[1:]))}
    if len(streams) > MANY:
        streams &= history.with_several()
    for stream in streams:
        if stream.kind in ("capping by hand", "accepted item") or len(history.positions(stream)) < 2:
            continue
        for fact, known in history.all(stream).items():
            for at in (at for at, each in enumerate(known) if each.position in wanted):
                corrected, version = by_position[known[at].position], known[at]
                if at and _contradicts(version, known[at - 1]):
                    corrected.corrections += _corrections(stream, fact, known[at - 1], version, view.book)
                if later := next((each for each in known[at + 1 :] if _contradicts(each, version)), None):
                    corrected.by = min(later.position, corrected.by or later.position)
                else:
                    corrected.stands = True
    for position, by in _withdrawn_decisions(view, places):
        by_position[position].by = by
    return by_position


def _contradicts(new: Version, old: Version) -> bool:
    """A version that only fills empty cells adds to the one before it."""
    if old.value is None:
        return new.value is not None
    if new.value is None or new.recorded.topic.endswith(("Corrected", "Amended")):
        return new.value != old.value
    was, now = cells(old.value), cells(new.value)
    return was != now if _is_whole(new) else not was.items() <= now.items()


def _is_whole(version: Version) -> bool:
    return version.recorded.topic not in ("FactsChanged", "PricesRecorded")


def _corrections(
    stream: Stream, fact: Hashable, old: Version, new: Version, book: Book
) -> Iterator[Correction]:
    day, was, now = new.recorded.envelope.effective_on, cells(old.value), cells(new.value)

    def shown(path: tuple[Hashable, ...], value: object) -> str:
        is_security = isinstance(value, int) and path[-1] in ("security", "other")
        return book.ticker(value, day) if is_security and isinstance(value, int) else spell(value)

    whose = [book.ticker(fact, day)] if stream.kind == "price" and isinstance(fact, int) else []
    if stream.kind == "price of a series" and isinstance(fact, tuple):
        whose = [book.derivatives.series[fact[0]].name]
    if new.value is None and stream.kind not in ("price", "price of a series", "rate", "change of facts"):
        return  # The sentence says what is withdrawn, and the old event is marked.
    for path in {**was, **now} if old.value else ():
        if was.get(path) != now.get(path):
            named = [part for part in path[:-1] if part not in _IMPLIED] + [path[-1]]
            what = [book.ticker(part, day) if isinstance(part, int) else str(part) for part in named]
            before = shown(path, was[path]) if path in was else "empty"
            after = shown(path, now[path]) if path in now else "empty" if new.value else "withdrawn"
            yield Correction(" ".join([*whose, *what]), before, after, old.position)


def _withdrawn_decisions(view: View, places: Sequence[Place]) -> Iterator[tuple[int, int]]:
    """Decisions and closes, each with the first withdrawal that concerns it."""
    kinds = (Decision, SeriesAdjusted, SeriesSettled, DayClosed)
    decided = [place for place in places if issubclass(event_types().get(place[1], object), kinds)]
    if not decided:
        return
    c, topics = event_index.c, [DecisionWithdrawn.topic, SeriesDecisionWithdrawn.topic, CloseWithdrawn.topic]
    keys = sorted({place[3] for place in decided})
    own = sa.or_(c.topic == CloseWithdrawn.topic, c.key.in_(keys)) if len(keys) <= MANY else sa.true()
    where = c.topic.in_(topics), own, c.position > min(decided)[0]
    withdrawals = defaultdict[str, list[Recorded]](list)
    for each in view.log.at(positions_of(view.connection, view.position, *where)):
        withdrawals["" if each.topic == CloseWithdrawn.topic else each.envelope.key].append(each)
    asked = {at: withdrawals["" if topic == DayClosed.topic else key] for at, topic, _, key in decided}
    for each in view.log.at([at for at, found in asked.items() if found and found[-1].position > at]):
        later = (other for other in asked[each.position] if other.position > each.position)
        if by := next((other for other in later if _withdraws(other, each)), None):
            yield each.position, by.position


def _withdraws(later: Recorded, earlier: Recorded) -> bool:
    if earlier.topic == DayClosed.topic:
        return later.envelope.effective_on <= earlier.envelope.effective_on
    event = earlier.event
    return isinstance(event, Decision | SeriesAdjusted | SeriesSettled) and event.withdrawal() == later.event
