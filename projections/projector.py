"""Keeps the projections in step with the log, one command at a time.

A live command and a rebuild take the same three steps: `index` the events, `recalculate` the days that
they touch, and `publish`. That is why a rebuild reproduces the history of beliefs, and not just the last.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import groupby, islice

import sqlalchemy as sa

from domain.book import Book
from domain.calculation.days import ClosedDay
from domain.calculation.state import State
from domain.calculation.step import Decide, step
from domain.changes import Changes
from domain.derivative_series.payments import AmountsSettled
from domain.envelope import Recorded, Stamp
from domain.oversight.editions import EditionAdopted
from domain.values import DAY, Event, SeriesId, Source
from projections import bulk, tables
from projections.bitemporal import Row, metadata
from projections.facts import CHANGE_NO_FACTS, FACTS, is_withdrawn
from projections.figures import Figures
from projections.known_at import timestamp
from projections.log import PAGE, Log
from projections.next_opening import opening_rows
from projections.openings import copied
from projections.packed_decisions import is_packed, packed, unpacked
from projections.precalculated import Precalculated, PrecalculatedDay
from projections.prices import PriceHistory
from projections.progress import Progress, no_progress
from projections.reach import Reach
from projections.replay import caught_up, state_before, trading_days
from projections.settlements import publish_amounts


class Projector:
    def __init__(
        self, connection: sa.Connection, log: Log, book: Book, in_full: timedelta = timedelta.min
    ) -> None:
        """A restatement no longer than `in_full` calculates every index, whatever its command can reach."""
        self.connection, self.book, self._in_full = connection, book, in_full
        self.reach = Reach(book)
        self._decide: Decide | None = None
        self.prices = PriceHistory(connection, log)
        self.changes = Changes()
        self.amounts = defaultdict[SeriesId, list[AmountsSettled]](list)
        """This command's, which are not in their table until it ends."""
        self.precalculated: Precalculated | None = None
        self.precalculated_day: PrecalculatedDay | None = None
        """The day at work, if it is one of them."""
        self._state: State | None = None
        self._figures: Figures | None = None
        self._positions: list[int] = []
        self._committed_at: datetime | None = None
        self._touched: defaultdict[str, set[str]] = defaultdict(set)

    def apply(self, event: Event, source: Source | None) -> None:
        self.changes.note(event, self.book)
        self.reach.note(event)
        self.book.apply(event, source)
        if isinstance(event, AmountsSettled):
            self.amounts[event.series].append(event)
        if isinstance(event, EditionAdopted):
            self._touched["Constituent"].update(map(str, self.book.constituents))
            self._touched["DerivativeSeries"].update(map(str, self.book.derivatives.series))

    def index(self, recorded: Sequence[Recorded], fold: bool = False) -> None:
        """A live command has applied its events already. A replay has them folded here."""
        rows, copies = [], list[Row]()
        for each in recorded:
            envelope, event = each.envelope, None
            if is_packed(each):
                copies.append((each.position, *(copy := packed(each))))
                event = unpacked(each.position, each.topic, *copy) if fold else each.event
            elif fold or not each.bulky:
                event = each.event if each.topic == AmountsSettled.topic else each.for_the_book()
            if fold and event:
                self.apply(event, envelope.source)
            securities = "".join(f",{s}" for s in event.securities()) if event and not each.bulky else ""
            rows.append(
                (
                    each.position,
                    each.topic,
                    envelope.aggregate,
                    tables.indexable(envelope.key),
                    envelope.effective_on,
                    securities + ",",
                )
            )
            if each.topic not in CHANGE_NO_FACTS:
                self._touched[envelope.aggregate].add(envelope.key)
            self._positions.append(each.position)
            self._committed_at = envelope.committed_at
        bulk.append(self.connection, tables.event_index, rows)
        bulk.append(self.connection, tables.packed_decisions, copies)

    def touched(self, aggregate: str) -> set[str]:
        """The keys of those whose rows this command makes anew."""
        return self._touched[aggregate]

    def recalculate(self, since: date, through: date, decide: Decide | None = None) -> Iterator[ClosedDay]:
        """Step through the days, and keep their figures for `publish`. It ends once none can differ."""
        book, state = self.book, self._state
        if state and state.day and state.day < since:
            state = caught_up(state, since, book, self.prices)
        else:
            state = state_before(since, self.connection, book, self.prices)
        self._state, self._decide = state, decide
        figures = self._figures = Figures(self.connection, state, since)
        first, restates = max(since, book.first_day or since), through == book.last_closed
        if through - first <= self._in_full:
            self.reach.widen()
        if restates and (alone := self.reach.indices_alone()):
            self._keep_to(figures, alone, self.reach.may_move_segments())
        decides = bool(decide) and (bool(figures.only) or not book.is_closed(first))
        for quotes in trading_days(book, self.prices, first, through, keep_activity=decides):
            ahead = self.precalculated_day = (
                self.precalculated.take(quotes.day) if self.precalculated else None
            )
            day = step(state, book, quotes, self._decide, figures.only, ahead.valuations if ahead else None)
            yield day
            figures.add(day)
            may_narrow = restates and not self._decide and self.reach.has_ended_by(day.date)
            differing = (
                figures.checkpoint.differing(self.connection) if may_narrow and figures.checkpoint else None
            )
            if differing is not None and not self._keep_to(figures, differing):
                figures.stop()
                return

    def stop_deciding(self) -> None:
        """The decisions of the days to come stand as they are."""
        self._decide = None

    def _keep_to(self, figures: Figures, differing: set[str], segments: bool = False) -> bool:
        """Returns whether any index is left to calculate."""
        codes = self.reach.to_calculate(differing, segments)
        codes &= figures.only or codes  # One that has fallen behind cannot come back.
        if (codes, segments) != (figures.only, figures.with_market):
            figures.keep_to(codes, segments)
        self._state = None  # The other indices fall behind in it.
        return bool(codes)

    def publish(self, stamp: Stamp) -> int:
        """Write the command's rows, all believed from its last position. Returns the levels restated."""
        position, book = self._positions[-1], self.book
        for aggregate, table, rows in FACTS:
            column, keys = table.columns[0], sorted(self._touched[aggregate])
            for start in range(0, len(keys), PAGE):
                some = keys[start : start + PAGE]
                within = column.in_([column.type.python_type(key) for key in some])
                some = [key for key in some if not is_withdrawn(book, aggregate, key)]
                table.replace(
                    self.connection, [row for key in some for row in rows(book, key)], within, position
                )
        if self.changes.unclosed:
            self._state = None
            self._figures = self._figures or Figures(
                self.connection, State(), (book.last_closed or date.min) + DAY
            )
        publish_amounts(self.connection, self.amounts, book, position)
        self.amounts.clear()
        restated = self._figures.publish(position) if self._figures else 0
        self._publish_opening(position)
        known, key = timestamp(self._committed_at or stamp.recorded_at), stamp.idempotency_key
        command = (stamp.name, stamp.actor, stamp.reason, known, key and tables.indexable(key))
        row = (
            position,
            self._positions[0],
            str(stamp.id),
            *command,
            stamp.request_sha256,
            book.first_day,
            book.last_closed,
        )
        bulk.append(self.connection, tables.commands, [row])
        self._figures, self._positions = None, []
        self.changes, self.reach = Changes(), Reach(book)
        self._touched.clear()
        return restated

    def _publish_opening(self, position: int) -> None:
        book, changes, rows = self.book, self.changes, list[Row]()
        if book.last_closed:
            day = book.calendar.shift(book.last_closed, 1)
            # The prices and rates of days to come, which most commands bring, bear on no opening.
            concerned = changes.calendar_before or self._touched["Constituent"] or self._touched["Index"]
            if not (self._figures or (concerned and changes.since and changes.since <= day)):
                return
            if not (self._state and self._state.day == book.last_closed):
                self._state = state_before(day, self.connection, book, self.prices)
            rows += opening_rows(copied(self._state), book, day)
        elif not changes.unclosed:
            return
        tables.next_openings.replace(self.connection, rows, sa.true(), position)


def project_commands(
    projector: Projector,
    log: Log,
    progress: Progress,
    after: int = 0,
    prepare: Callable[[Projector], None] = lambda _: None,
) -> None:
    """Fill the projections from the log. It decides nothing and validates nothing.

    `prepare` is called once each command's events are folded, before it reads any row.
    """
    book, last = projector.book, log.last_position()
    for stamp, position in fold_commands(projector, log, after):
        prepare(projector)
        if book.last_closed and (since := projector.changes.since) and since <= book.last_closed:
            for _ in projector.recalculate(since, book.last_closed):
                pass
        projector.publish(stamp)
        progress("Rebuilding", position, last)


def fold_commands(projector: Projector, log: Log, after: int = 0) -> Iterator[tuple[Stamp, int]]:
    """Each command with its last position, once its events are in the book and in their index."""
    for stamp, recorded in groupby(log.read(after), lambda each: each.envelope.command):
        position, projector.book.edition = 0, stamp.edition
        while page := list(islice(recorded, PAGE)):
            projector.index(page, fold=True)
            position = page[-1].position
        projector.book.fix_past_days()
        yield stamp, position


def rebuild(
    connection: sa.Connection, progress: Progress = no_progress, precalculated: Precalculated | None = None
) -> None:
    """Rows are deleted rather than tables dropped, so that readers keep their answers meanwhile."""
    metadata.create_all(connection)
    for table in metadata.sorted_tables:
        connection.execute(table.delete())
    projector = Projector(connection, log := Log(connection), Book())
    projector.precalculated = precalculated
    project_commands(projector, log, progress)
