"""What a change of the calendar does to reviews and cappings. Each moves with its day; none is skipped."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from domain.book import Book
from domain.calculation.days import ClosedDay
from domain.index.aggregate import Index
from domain.index.decisions import IndexCapped, IndexDecision, ReviewHeld
from domain.reviews.cappings_due import is_scheduled
from domain.reviews.schedule import capping_in_month, review_cut_off_on, review_in_month
from domain.values import DAY, Calendar, Decision, Event

Dates = tuple[date, date]
"""The close that a decision is taken on, and its first day in force."""


class CalendarChange:
    """From the calendar `before` a command to that of the book."""

    def __init__(self, before: Calendar, book: Book) -> None:
        self._before, self._book, self._now = before, book, book.calendar
        self._moved: list[Decision] = []

    def events(self) -> list[Event]:
        """Withdraw each decision whose days have moved, and record again those whose result stands.

        A result stands if it is taken on the same close as before, or if it has been in force. Any other is
        taken anew, on its new close.
        """
        book = self._book
        moves = [move for index in book.indices.values() for move in self._moves(index)]
        stranded = [
            decision
            for day, decisions in book.decisions.items()
            for decision in decisions.values()
            if not (isinstance(decision, IndexDecision) or self._now.is_open(day))
        ]
        slots = {(new.decided_on, new.slot()): new for _, new in moves if new}
        self._moved = list(slots.values())
        return [*(old.withdrawal() for old in (*stranded, *(old for old, _ in moves))), *self._moved]

    def settles(self, old: Decision | None, due: Decision | None, day: ClosedDay) -> bool:
        """Whether it is the calendar that makes `due` take the place of `old`, which it then does at once."""
        if isinstance(old, IndexCapped) and old.trigger == "as needed" and old in self._moved:
            others = day.indices[old.index].state.pending
            is_overtaken = any(effective <= old.effective_on for effective in others)
            return is_overtaken or (isinstance(due, IndexCapped) and due.trigger != old.trigger)
        return old is None and self._is_new(due)

    def _is_new(self, due: Decision | None) -> bool:
        """Whether it is scheduled on a close that the old calendar did not have it on."""
        if not isinstance(due, IndexDecision):
            return False
        day, before = due.decided_on, self._before
        rules = self._book.indices[due.index].rules_on(day)
        if isinstance(due, ReviewHeld):
            return not review_cut_off_on(rules.schedule, day, before)
        if not (isinstance(due, IndexCapped) and due.trigger == "scheduled" and rules.capping):
            return False
        effective = before.shift(day, rules.capping.lag)
        return not (before.is_open(day) and is_scheduled(effective, rules.capping, before))

    def _moves(self, index: Index) -> Iterator[tuple[IndexDecision, IndexDecision | None]]:
        reviews: dict[date, date] = {}
        held_anew: set[date] = set()
        for old in sorted(index.decisions.values(), key=lambda each: isinstance(each, IndexCapped)):
            if old.decided_on == old.effective_on:
                continue  # A base date is a fact, and no calendar moves it.
            if isinstance(old, IndexCapped):
                decided, effective = self._capping_dates(old, index, reviews)
            else:
                decided, effective = self._review_dates(old, index)
                reviews[old.effective_on] = effective
            is_orphan = old.effective_on in held_anew and _is_for_the_review(old)
            if (decided, effective) == (old.decided_on, old.effective_on) and not is_orphan:
                continue
            stands = self._book.is_closed(old.effective_on) or decided == old.decided_on
            if _is_unscheduled(old) or (stands and self._book.is_closed(decided) and not is_orphan):
                yield old, replace(old, decided_on=decided, effective_on=effective)
            else:
                held_anew.update([old.effective_on] if isinstance(old, ReviewHeld) else ())
                yield old, None

    def _review_dates(self, review: IndexDecision, index: Index) -> Dates:
        day, schedule = review.decided_on, index.rules_on(review.decided_on).schedule
        was = review_cut_off_on(schedule, day, self._before)
        now = schedule and review_in_month(schedule, day, self._now)
        if was and now and was.effective == review.effective_on:
            return now.cut_off, now.effective
        return self._now.on_or_before(day), self._now.on_or_after(review.effective_on)

    def _capping_dates(self, capping: IndexCapped, index: Index, reviews: dict[date, date]) -> Dates:
        now, decided, effective = self._now, capping.decided_on, capping.effective_on
        lag = len(list(self._before.days(decided + DAY, effective)))
        if capping.trigger == "as needed":
            return now.on_or_before(decided), now.shift(decided, lag)
        if capping.trigger == "by hand":
            return now.on_or_before(decided), now.on_or_after(effective)
        if capping.trigger == "review" and effective in reviews:
            effective = reviews[effective]
        elif capping.trigger == "scheduled" and (rules := index.rules_on(decided).capping):
            effective = capping_in_month(rules, effective, now) or effective
        effective = now.on_or_after(effective)
        return now.shift(effective, -lag), effective


def _is_for_the_review(decision: IndexDecision) -> bool:
    return isinstance(decision, IndexCapped) and decision.trigger == "review"


def _is_unscheduled(decision: IndexDecision) -> bool:
    """No later close would take it again."""
    return isinstance(decision, IndexCapped) and decision.trigger in ("as needed", "by hand")
