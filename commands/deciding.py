"""Takes the decisions that a day calls for, and holds standing ones against corrected facts."""

from collections.abc import Callable, Iterable
from datetime import date

from commands.work import Work
from domain.calculation.index_day import IndexDay
from domain.calculation.step import ClosedDay
from domain.decision import Decision, Stage
from domain.open_items import OpenItem, OpenItemRaised, OpenItemResolved
from domain.reviews import due
from domain.reviews.decisions import IndexDecision, ReviewHeld
from domain.reviews.liquidity import History
from domain.segment import moves_due, revision_due

ORIGIN = "index decisions"

_FOR_EACH_INDEX: dict[Stage, Callable[[IndexDay, ClosedDay, History], Iterable[Decision]]] = {
    Stage.OPENING: due.opening_due,
    Stage.OPENING_CAPPING: due.opening_capping_due,
    Stage.REVIEW: due.review_due,
    Stage.CAPPING: due.capping_due,
}
_FOR_THE_MARKET: dict[Stage, Callable[[ClosedDay, History], Iterable[Decision]]] = {
    Stage.REVISION: revision_due,
    Stage.SEGMENTS: moves_due,
}


class Decider:
    """On a new day it decides. On a closed one, a decision stands, and an open item tells of a difference."""

    def __init__(self, work: Work) -> None:
        self._work, self._book = work, work.book
        self._closed_through = work.book.last_closed or date.min
        self._items: list[OpenItem] = []

    def withdraw_redefined(self) -> None:
        for decisions in list(self._book.decisions.values()) if self._book.changes.redefined else ():
            for decision in list(decisions.values()):
                if isinstance(decision, IndexDecision) and decision.index in self._book.changes.redefined:
                    self._work.record(decision.withdrawal())

    def __call__(self, stage: Stage, day: ClosedDay, only: str | None) -> None:
        history, recorded = self._work.prices.activity, self._book.decisions_at(day.date, stage, only)
        if stage in _FOR_THE_MARKET:
            self._reconcile(day, list(_FOR_THE_MARKET[stage](day, history)), recorded, afresh=True)
        elif stage in _FOR_EACH_INDEX:
            for code, index in day.indices.items():
                if only not in (None, code) or not (recorded or index.rules.shares == "periodic"):
                    continue
                called_for = list(_FOR_EACH_INDEX[stage](index, day, history))
                if called_for or recorded:
                    own = [decision for decision in recorded if decision.key() == code]
                    self._reconcile(day, called_for, own, self._is_afresh(code, day.date))

    def report(self, since: date) -> None:
        keep_open(self._work, self._items, lambda item: item.origin == ORIGIN and item.date >= since)

    def _is_afresh(self, code: str, day: date) -> bool:
        is_new = day > self._closed_through or code in self._book.changes.redefined
        return is_new or self._work.redecide(code, day)

    def _reconcile(
        self, day: ClosedDay, called_for: list[Decision], recorded: list[Decision], afresh: bool
    ) -> None:
        standing, due_now = (
            {each.slot(): each for each in decisions} for decisions in (recorded, called_for)
        )
        for slot in {**due_now, **standing}:
            old, new = standing.get(slot), due_now.get(slot)
            if old == new:
                kept = old
            elif afresh or (old.gives_way(new, self._book) if old else new and new.cannot_wait()):
                kept = self._replace(day, old, new)
            else:
                kept = old
                self._note_difference(day.date, old, new)
            if kept and (concern := kept.concern(self._book)):
                self._items.append(
                    OpenItem(date=day.date, subject=kept.key(), message=concern, origin=ORIGIN)
                )

    def _replace(self, day: ClosedDay, old: Decision | None, new: Decision | None) -> Decision | None:
        if isinstance(new, ReviewHeld) and new.opening and new.shortage and day.date > self._closed_through:
            day.opening.faults.append(
                f"{new.index} cannot start on its base date, {day.date}: {new.shortage}. Give it a "
                "composition for that date, correct its base date, or discontinue it."
            )
            return None
        if old:
            self._work.record(old.withdrawal())
        if new:
            self._work.record(new)
        return new

    def _note_difference(self, day: date, old: Decision | None, new: Decision | None) -> None:
        decision = old or new
        assert decision
        missed = f"a {decision.stage()} would have been decided for {decision.effective_on}"
        if difference := old.difference(new, self._book) if old else missed:
            message = (
                f"On the facts now known, {difference}. It stands as it is until `redecide --from {day}`."
            )
            self._items.append(OpenItem(date=day, subject=decision.key(), message=message, origin=ORIGIN))


def keep_open(work: Work, items: Iterable[OpenItem], among: Callable[[OpenItem], bool]) -> None:
    """Make `items` the open ones `among` those that were just looked at afresh."""
    book, wanted = work.book, {item.id: item for item in items}
    for item in [item for item in book.open_items.values() if among(item) and item.id not in wanted]:
        work.record(OpenItemResolved(id=item.id, day=item.date))
    for item in wanted.values():
        if item.id not in book.open_items and item.id not in book.accepted_items:
            work.record(OpenItemRaised(item=item))
            work.warn(f"Open item for {item.subject} on {item.date}: {item.message}")
