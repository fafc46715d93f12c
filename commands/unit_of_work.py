"""One command at work: the book that it reads, and the events that it records."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import date
from functools import cached_property

from commands.receipt import UnusableRow
from commands.warning_kinds import kind_by_wording
from domain.book import Book
from domain.envelope import Recorded, Sealed, Stamp, seal
from domain.trading_day.quotes import Quote
from domain.values import Event, Record, Refusal, SecurityId, Source, spell
from domain.versions import cells, versions
from projections.fact_history import FactHistory, Stream, Version
from projections.log import PAGE, Log
from projections.progress import Progress
from projections.projector import Projector

Append = Callable[[Sequence[Sealed]], list[Recorded]]


class UnitOfWork:
    """It lives inside the write lock and one transaction, so a refusal at any point records nothing."""

    def __init__(
        self, projector: Projector, append: Append, stamp: Stamp, correct: bool, progress: Progress
    ) -> None:
        self.projector, self.stamp, self.correct, self.progress = projector, stamp, correct, progress
        self.book: Book = projector.book
        self.prices, self.changes = projector.prices, projector.changes
        self.first_day_before = self.book.first_day
        self.position_before = Log(projector.connection).last_position()
        self.recorded: Counter[str] = Counter()
        self.skipped = 0
        self.unusable: list[UnusableRow] = []
        self.close_through: date | None = None
        self.close_strictly = False
        self.redecide: Callable[[str, date], bool] = lambda subject, day: False
        """Which standing decisions are to be taken again."""
        self.reinstated: set[tuple[date, str]] = set()
        """The days and slots of the decisions that a command withdrew, which this one reverses."""
        self._append = append
        self._unflushed: list[Sealed] = []
        self.warned: dict[str, tuple[str, float]] = {}
        """Each warning, with its kind and its weight among those of that kind."""
        self._given: dict[Hashable, tuple[object, Source | None]] = {}

    @cached_property
    def last_quotes(self) -> dict[SecurityId, Quote]:
        """Those of the last closed day, read once however many rows ask."""
        return self.prices.on(self.book.last_closed).by_security() if self.book.last_closed else {}

    @cached_property
    def history(self) -> FactHistory:
        """The versions of each fact, as they were before this command."""
        return FactHistory(self.projector.connection, self.position_before)

    def record(self, event: Event, source: Source | None = None) -> None:
        self.projector.apply(event, source)
        self._unflushed.append(seal(event, self.stamp, source))
        self.recorded[event.stored_as()] += 1
        if len(self._unflushed) >= PAGE:
            self.flush()

    def flush(self) -> None:
        """Hand the events so far to the log, so that a long command holds few in memory."""
        if self._unflushed:
            self.projector.index(self._append(self._unflushed))
            self._unflushed = []

    def warn(self, warning: str, place: object = None, kind: str = "", weight: float = 0) -> None:
        """Without a `kind`, warnings that differ only in names and numbers are of one kind."""
        self.warned[f"{place}: {warning}" if place else warning] = kind or kind_by_wording(warning), weight

    def require_reason(self, what: str) -> None:
        if not self.stamp.reason:
            raise Refusal(
                f"{what} needs a reason, for the audit trail. Give it with --reason.", code="reason_required"
            )

    def is_news(
        self,
        subject: str,
        given: object,
        recorded: object,
        source: Source | None,
        key: Hashable = None,
        event: Event | None = None,
    ) -> bool:
        """Whether a fact is to be recorded. One that contradicts a recorded fact must be a correction.

        With the `event` that would record it, a row that a correction has replaced is recognised.
        """
        if event and recorded != given and (recorded is not None or Stream.of(event) in self.history.altered):
            by = self.replacing(event)
            if by and self.skips_old_row(subject, by, source):
                return False
        first, place = self._given.setdefault(key or subject, (given, source))
        if first != given:
            raise Refusal(
                f"{subject} is given twice, and differently: see {place or 'above'}. Keep one of them."
            )
        if recorded == given:
            self.skipped += 1
            return False
        if recorded is not None and not self.correct:
            raise contradiction(subject, given, recorded, self.book)
        return True

    def replacing(self, event: Event, partial: bool = False) -> Version | None:
        """What replaced the version that an event repeats. A `partial` one need not give all its cells."""
        stream, ((fact, given),) = Stream.of(event), versions(event).items()
        assert stream
        if partial:
            return self.history.replacing(
                stream, fact, lambda was: cells(given).items() <= cells(was).items()
            )
        return self.history.replacing(stream, fact, lambda was: was == given)

    def skips_old_row(self, subject: str, by: Version, source: Source | None) -> bool:
        """Files repeat their old rows. A single command is meant, and is held against the present fact."""
        what = "correction" if by.value else "withdrawal"
        if self.correct:
            self.warn(f"{subject} undoes a {what} ({by.cause()}).", source, "corrections that are undone")
        elif source or self.stamp.name == "import":
            self.warn(f"{subject} is skipped: it is from before a {what} ({by.cause()}).", source, "old rows")
            self.skipped += 1
            return True
        return False


def contradiction(subject: str, given: object, recorded: object, book: Book | None = None) -> Refusal:
    differences = list(_differences("it", given, recorded, book))
    said = "; ".join(differences[:4]) + ("; and more" if len(differences) > 4 else "")
    now, was = (each.given() if isinstance(each, Record) else each for each in (given, recorded))
    if isinstance(now, dict) and isinstance(was, dict):
        if was.keys() - now.keys():
            said += ". A correction replaces all of it, so what it leaves out is gone"
        if "id" in now:
            said += ". If it is another one, give it an id of its own"
    return Refusal(
        f"{subject} contradicts what is recorded: {said}. If what is recorded is right, mend the input. "
        "If it is wrong, repeat the command with --correct and --reason.",
        code="contradiction",
    )


def _differences(name: str, given: object, recorded: object, book: Book | None) -> Iterator[str]:
    if isinstance(given, Record) and isinstance(recorded, Record):
        if type(given) is not type(recorded):
            yield "its type is another"
            return
        given, recorded = given.given(), recorded.given()
    if isinstance(given, dict) and isinstance(recorded, dict):
        for field in {**given, **recorded}:
            yield from _differences(str(field), given.get(field), recorded.get(field), book)
    elif given != recorded:
        if book and name in ("security", "other", "underlying"):
            given, recorded = (_named(each, book) for each in (given, recorded))
        now, was = ("empty" if value is None else f'"{spell(value)[:60]}"' for value in (given, recorded))
        yield f"{name} is {now}, but was recorded as {was}"


def _named(cell: object, book: Book) -> object:
    """A security is stored under the ledger's own number, which no user knows."""
    if not isinstance(cell, int):
        return cell
    held = book.constituents[cell].names[-1]
    return f"{held.ticker} ({held.isin})" if held.isin else held.ticker
