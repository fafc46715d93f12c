"""An operator's say in a review."""

from typing import ClassVar, Literal

from pydantic import Field

from commands.command import Command
from commands.fields import Day, Name
from commands.unit_of_work import UnitOfWork
from domain.index.orders import Override
from domain.reviews.schedule import review_cut_off_on
from domain.values import NotFound, Refusal


class OverrideReview(Command):
    """Put a security in, or keep it out, at one review. The rule decides the rest."""

    command: ClassVar[str] = "override-review"
    index: Name
    security: Name
    cut_off: Day = Field(description="The review's cut-off, or the base date.")
    verdict: Literal["in", "out", "rule"] = Field(
        description="Put it in, keep it out, or leave it to the rule again."
    )

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("An override")
        book, day = work.book, self.cut_off
        index, constituent = book.index(self.index), book.directory.find(self.security, day)
        index.require_running(day, "cut_off")
        rules = index.rules_on(day)
        dates = review_cut_off_on(rules.schedule, day, book.calendar)
        if not (rules.selection and (dates or day == index.definition.base_date)):
            raise Refusal(
                f"{index.code} has no review on {day}. `indexledger calendar --from {day}` "
                "lists the cut-offs."
            )
        if self.verdict == "in" and (constituent.listing.listed_on > day or constituent.left_by(day)):
            raise Refusal(f"{self.security} is not listed on {day}. Use `add-member` for a fast entry.")
        override = Override(
            cut_off=day, security=constituent.id, verdict=self.verdict, reason=work.stamp.reason
        )
        if self.verdict == "rule" and constituent.id not in index.overrides_at(day):
            raise NotFound(f"{self.security} has no override at the review of {index.code} on {day}.")
        if not (events := index.override_review(override)):
            work.skipped += 1
            return
        work.record(events[0])
        # Until it is in force nobody has traded on the review, so the order takes effect at once.
        if dates and not book.is_closed(dates.effective):
            family = book.family(index)
            work.redecide = lambda subject, on: subject in family and on >= day
