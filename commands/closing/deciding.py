"""Takes the decisions that a day calls for, and holds standing ones against corrected facts."""

from collections.abc import Callable, Iterable
from datetime import date

from commands.unit_of_work import UnitOfWork
from domain.calculation.days import ClosedDay
from domain.changes import DECIDED_AHEAD
from domain.editions import Old
from domain.index.aggregate import Index
from domain.index.decisions import IndexCapped, IndexDecision, ReviewHeld
from domain.oversight.open_items import OpenItem, OpenItemRaised
from domain.reviews.candidates import CutOff
from domain.reviews.moving import CalendarChange
from domain.reviews.stages import FOR_THE_MARKET, decisions_due
from domain.reviews.standing import cannot_wait, concern, difference, gives_way, outcomes
from domain.values import Decision, Stage

ORIGIN = "index decisions"


class Decider:
    """On a new day it decides. On a closed one, a decision stands, and an open item tells of a difference."""

    def __init__(self, work: UnitOfWork) -> None:
        self._work, self._book = work, work.book
        self._closed_through = work.book.last_closed or date.min
        self._items: list[OpenItem] = []
        self._through = date.max
        self._calendar: CalendarChange | None = None
        reach = work.projector.reach
        self._among = set[str]() if work.close_through else reach.indices_alone()
        """If any, only these indices are decided for: the command has changed nothing else."""
        self._for_segments = not self._among or reach.may_move_segments()
        self._look_back()

    def withdraw_redefined(self) -> None:
        for decisions in list(self._book.decisions.values()) if self._work.changes.redefined else ():
            for decision in list(decisions.values()):
                if isinstance(decision, IndexDecision) and decision.index in self._work.changes.redefined:
                    self._work.record(decision.withdrawal())
                    if decision.stage() is Stage.CAPPING_BY_HAND:
                        self._work.warn(
                            f"The capping by hand of {decision.index} for {decision.effective_on} is "
                            "withdrawn with the old definition. Repeat it if it is still wanted."
                        )

    def follow_calendar(self) -> None:
        """Whichever event has changed the calendar, the decisions move with their days."""
        if before := self._work.changes.calendar_before:
            self._calendar = CalendarChange(before, self._book)
            for event in self._calendar.events():
                self._work.record(event)

    def _look_back(self) -> None:
        """A composition or an entry is in shares after the actions to its date, which bear on its capping."""
        changes = self._work.changes
        if not ((since := changes.since) and changes.securities):
            return
        for day in [day for day in self._book.decisions if day < since <= day + DECIDED_AHEAD]:
            for each in self._book.decisions_at(day, Stage.CAPPING):
                if (
                    isinstance(each, IndexCapped)
                    and each.trigger in ("composition", "entry")
                    and since <= each.effective_on
                ):
                    changes.restate(day)

    def __call__(self, stage: Stage, day: ClosedDay, only: str | None) -> None:
        if day.date > self._through:
            return
        if stage in FOR_THE_MARKET and not self._for_segments:
            return
        history, recorded = self._work.prices.activity, self._book.decisions_at(day.date, stage, only)
        ahead = self._work.projector.precalculated_day
        if stage in FOR_THE_MARKET:
            called_for = ahead.decisions(stage) if ahead else list(FOR_THE_MARKET[stage](day, history))
            self._reconcile(day, called_for, recorded, afresh=True)
            return
        if stage is Stage.CAPPING_BY_HAND and not recorded:
            return
        cut_off = CutOff(day, history)
        for code, index in day.indices.items():
            if not (recorded or index.rules.shares == "periodic") or only not in (None, code):
                continue
            if self._among and code not in self._among:
                continue
            afresh = self._is_afresh(code, day.date)
            called_for = (
                ahead.decisions(stage, code) if ahead else decisions_due(stage, index, cut_off, afresh)
            )
            if called_for or recorded:
                self._reconcile(day, called_for, [each for each in recorded if each.key() == code], afresh)
            if stage is Stage.CAPPING and index.rules.follows_parent and not index.state.basket.shares:
                self._note_emptied(index.index, day.date)

    def stop_after(self, day: date) -> None:
        """Later decisions, and the open items on them, are left as they are."""
        self._through = min(self._through, day)

    def report(self, since: date) -> None:
        def was_looked_at(item: OpenItem) -> bool:
            is_ours = item.origin == ORIGIN and (not self._among or item.subject in self._among)
            return is_ours and since <= item.date <= self._through

        keep_open(self._work, self._items, was_looked_at)

    def _is_afresh(self, code: str, day: date) -> bool:
        is_new = day > self._closed_through or code in self._work.changes.redefined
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
            elif afresh or self._is_replaced_at_once(day, old, new):
                kept = self._replace(day, old, new)
            else:
                kept = old
                self._note_difference(day.date, old, new)
            if kept and (said := concern(kept, self._book)):
                self._items.append(OpenItem(date=day.date, subject=kept.key(), message=said, origin=ORIGIN))

    def _is_replaced_at_once(self, day: ClosedDay, old: Decision | None, new: Decision | None) -> bool:
        if self._calendar and self._calendar.settles(old, new, day):
            return True
        if new and not old and (new.decided_on, new.slot()) in self._work.reinstated:
            return True
        return gives_way(old, new, self._book) if old else bool(new and cannot_wait(new))

    def _replace(self, day: ClosedDay, old: Decision | None, new: Decision | None) -> Decision | None:
        if isinstance(new, ReviewHeld) and new.opening and new.shortage and day.date > self._closed_through:
            day.opening.faults.append(
                f"{new.index} cannot start on its base date, {day.date}: {new.shortage}. Import what it "
                "lacks, give it a composition for that date, or correct its base date. If it is not wanted, "
                "end it with `indexledger discontinue "
                f"{new.index} --effective-date {day.date} --reason ...`."
            )
            return None
        if old:
            self._work.record(old.withdrawal())
        if new:
            self._work.record(new)
        return new

    def _note_emptied(self, index: Index, day: date) -> None:
        if self._book.composition(index, day):
            message = (
                f"No member of the composition given for {index.definition.parent} fits {index.code}, "
                f"so it has no members and no level. Give it a composition of its own for {day}."
            )
            self._items.append(OpenItem(date=day, subject=index.code, message=message, origin=ORIGIN))

    def _note_difference(self, day: date, old: Decision | None, new: Decision | None) -> None:
        decision = old or new
        assert decision
        missed = f"a {decision.stage()} would have been decided for {decision.effective_on}"
        if differs := difference(old, new, self._book) if old else missed:
            message = (
                f"On the facts now known, {differs}. What was decided stands until `redecide --from {day}`."
            )
            figures = "" if self._book.keeps(Old.ACCEPTANCE_OF_WORDS) else outcomes(old, new)
            self._items.append(
                OpenItem(date=day, subject=decision.key(), message=message, origin=ORIGIN, figures=figures)
            )


def keep_open(work: UnitOfWork, items: Iterable[OpenItem], among: Callable[[OpenItem], bool]) -> None:
    for event in work.book.oversight.keep_open(items, among):
        work.record(event)
        if isinstance(event, OpenItemRaised):
            work.warn(
                f"Open item for {event.item.subject} on {event.item.date}: {event.item.message}",
                kind="open-item",
            )
