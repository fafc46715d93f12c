"""Accepting findings, and the settings of the checks."""

from datetime import date
from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from commands.command import Command
from commands.fields import Day, Positive, Text, listed, one_of
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.oversight.checking import ClosePolicy, ClosePolicySet, Thresholds, ThresholdsSet
from domain.values import FIRST_YEAR, NotFound, Refusal
from domain.values.finding import Finding, day_of_finding
from projections.book_loader import BookLoader
from projections.queries.oversight.walk import findings_between
from projections.view import View

_MOST = {
    "missing_rows": 1,
    "repeated_rows": 1,
    "tolerance": 1,
    "nearby_days": 366,
    "stale_days": 250,
}
_MOST_OF_OTHERS = 1000


class AcceptFindings(Command):
    """Accept findings as true, with a reason. An acceptance lapses if the figures in it change."""

    command: ClassVar[str] = "accept-findings"
    ids: Annotated[tuple[Text, ...], BeforeValidator(listed)] = Field(
        default=(), description="As `check` lists them."
    )
    date: Day | None = Field(default=None, description="Without ids, all the findings of this day.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("Accepting a finding")
        oversight = work.book.oversight
        for finding in self._chosen(View(work.projector.connection, BookLoader())):
            if finding.id in oversight.accepted_findings:
                work.skipped += 1
            else:
                work.record(oversight.accept_finding(finding))

    def _chosen(self, view: View) -> list[Finding]:
        if not self.ids:
            if self.date is None:
                raise Refusal("Give the ids of the findings, or --date. `indexledger check` lists them.")
            if not (of_day := _found_on(view, {self.date})):
                raise NotFound(f"There is no finding on {self.date}. `indexledger check` lists them.")
            return list(of_day.values())
        found = _found_on(
            view, {self.date} if self.date else set(filter(None, map(day_of_finding, self.ids)))
        )
        if unknown := [id for id in self.ids if id not in found]:
            raise NotFound(
                *(f'There is no finding "{id}"{f" on {self.date}" if self.date else ""}.' for id in unknown),
                "An id changes with the figures in it. `indexledger check` lists those that there are now.",
            )
        return [found[id] for id in self.ids]


def _found_on(view: View, days: set[date]) -> dict[str, Finding]:
    found = findings_between(view, min(days), max(days)) if days else []
    return {each.id: each for each in found if each.date in days}


class SetClosePolicy(Command):
    """Choose whether a close stops before a day with a serious finding (hold), or only warns (warn)."""

    command: ClassVar[str] = "set-close-policy"
    policy: ClosePolicy

    def needs_approval(self, book: Book) -> str | None:
        return "lifting the hold on closes" if self.policy == "warn" else None

    def run(self, work: UnitOfWork) -> None:
        if self.policy != work.book.oversight.close_policy:
            work.record(ClosePolicySet(day=_first_day(work), policy=self.policy))


class SetThreshold(Command):
    """Change a threshold of the checks, for all days. `check-settings` lists them."""

    command: ClassVar[str] = "set-threshold"
    name: Annotated[str, one_of(Thresholds._fields)] = Field(description="As `check-settings` lists it.")
    value: Positive = Field(description="A fraction, such as 0.25 for 25%, or a number of days or times.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A change of a threshold")
        if self.value > (most := _MOST.get(self.name, _MOST_OF_OTHERS)):
            raise Refusal(f'value "{self.value}" is too large: {self.name} is at most {most}.')
        if self.name.endswith("_days") and self.value % 1:
            raise Refusal(f'value "{self.value}" is not a whole number of days.')
        if self.value != getattr(work.book.oversight.thresholds, self.name):
            work.record(ThresholdsSet(day=_first_day(work), thresholds={self.name: self.value}))


def _first_day(work: UnitOfWork) -> date:
    """A setting holds for all days. The clock would not do: a proposal may be approved on a later day."""
    return work.book.first_day or date(FIRST_YEAR, 1, 1)
