"""A command at work while approvals are on: what in it needs a second person, and which day must wait."""

from datetime import date
from functools import cached_property
from itertools import islice
from typing import Any

from commands.closing.restate import DayRefused
from commands.command import Command
from commands.unit_of_work import UnitOfWork
from domain.index.decisions import IndexCapped, ReviewHeld
from domain.index.events import IndexRebalanced
from domain.oversight.approvals import ChangeProposed, digest
from domain.reviews.standing import coming_reviews, is_coming
from domain.trading_day.events import DayClosed, PricesRecorded
from domain.values import Event, Refusal, Source
from projections.log import Log
from projections.queries.oversight.proposals import Entry, approvals_on, entries
from projections.sentences import sentence

MOST_SENTENCES = 20
_BY_HAND: dict[type[Event], str] = {
    IndexRebalanced: "a composition given by hand",
    IndexCapped: "a capping by hand",
}


class SupervisedWork(UnitOfWork):
    """Whatever needs a reason is a judgement, and so needs a second person too."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.cause: str | None = None
        self.digests: list[str] = []
        """Of the events that the command itself records, as against those that follow from them."""
        self._days: set[date] = set()
        self._price_days: set[date] = set()
        self._log = Log(self.projector.connection)
        self._settling = self._holds_reviews = False
        self._reviews: list[ReviewHeld] = []
        self._reviews_proposed = 0

    @cached_property
    def _entries(self) -> dict[int, Entry]:
        return entries(self._log)

    def require_reason(self, what: str) -> None:
        super().require_reason(what)
        self.cause = self.cause or what[0].lower() + what[1:].rstrip(",")

    def record(self, event: Event, source: Source | None = None) -> None:
        if isinstance(event, DayClosed):
            self._before_closing(event.day)
        if not self._settling:
            self.digests.append(digest(event))
            self._days.add(event.effective())
            self.cause = self.cause or _BY_HAND.get(type(event))
            if isinstance(event, PricesRecorded):
                self._price_days.add(event.effective())
        super().record(event, source)
        if self._holds_reviews and isinstance(event, ReviewHeld) and is_coming(event, self.book):
            self._hold(event)

    def begin_settling(self, is_trial: bool) -> None:
        """The command's own events are in. Those that follow from them come next."""
        self.flush()
        self._settling, self._holds_reviews = True, not is_trial and approvals_on(self._log)
        for review in coming_reviews(self.book) if self._holds_reviews else ():
            self._hold(review)

    def _entry_of(self, review: ReviewHeld) -> Entry | None:
        own = (digest(review),)
        return next((each for each in self._entries.values() if each.change.digests == own), None)

    def _before_closing(self, day: date) -> None:
        faults = []
        for review in self._reviews:
            if review.effective_on > day or not is_coming(review, self.book):
                continue
            if (entry := self._entry_of(review)) and entry.approved:
                continue
            what = f"The review of {review.index} on {review.decided_on} comes into force that day, and"
            if entry and entry.verdict:
                advice = "Change it with `override-review`, or give a composition with `rebalance`."
                faults.append(f"{what} was rejected (proposal {entry.change.id}). {advice}")
            else:
                faults.append(f"{what} waits for a second person. See `indexledger proposals`.")
        if faults:
            raise DayRefused(day, *faults)
        for id, entry in self._entries.items():
            if entry.change.command and not entry.verdict and entry.change.day <= day:
                self.warn(f"Proposal {id}, from {entry.change.day}, still waits. The levels are without it.")

    def _hold(self, review: ReviewHeld) -> None:
        """Put a coming review before a second person, once."""
        self._reviews.append(review)
        if self._entry_of(review):
            return
        self._reviews_proposed += 1
        id, day = len(self._entries) + self._reviews_proposed, review.effective_on
        members = sorted(self.book.ticker(security, review.decided_on) for security in review.members())
        said = (sentence(review, self.book), *([f"They are {', '.join(members)}."] if members else []))
        self.record(
            ChangeProposed(id=id, day=day, cause="a review", sentences=said, digests=(digest(review),))
        )
        self.warn(
            f"The review of {review.index} is proposal {id}. A second person must approve it before {day} "
            "can be closed."
        )

    def proposal(self, command: Command, cause: str, after: int) -> ChangeProposed:
        """The command as a proposal, made from what this trial of it has recorded `after` a position."""
        from commands.approvals.proposal import as_proposed  # It loads every kind of row.

        held, digests = as_proposed(command, self.correct, self._price_days), tuple(self.digests)
        for id, entry in self._entries.items():
            if not entry.verdict and (entry.change.command, entry.change.digests) == (held, digests):
                raise Refusal(f"The same change already waits for approval, as proposal {id}.")
        recorded = list(islice(self._log.read(after), MOST_SENTENCES))
        more = self.recorded.total() - len(recorded)
        said = [f"{each.envelope.effective_on}: {sentence(each.event, self.book)}" for each in recorded]
        return ChangeProposed(
            id=len(self._entries) + 1,
            day=min(self._days or (each.envelope.effective_on for each in recorded)),
            cause=cause,
            sentences=(*said, *([f"{more:,} more events follow."] if more else [])),
            digests=digests,
            command=held,
        )
