"""Discretionary adjustments of an index."""

from typing import Annotated, ClassVar

import msgspec
from pydantic import Field

from commands.closing.reminders import remind_of_notice
from commands.command import Command, Row
from commands.fields import Day, Name, NotNegative, Positive, Text, one_of
from commands.handlers.compositions import kept_out
from commands.unit_of_work import UnitOfWork
from domain.index.adjustments import ADJUSTMENT_TYPES, AddMember, AnyAdjustment, Discontinue, IndexAdjustment
from domain.index.events import IndexAdjusted
from domain.values import Refusal, Source

_TERMS = {"security", "shares", "level", "price"}


def adjustment_columns(kind: type[IndexAdjustment]) -> dict[str, bool]:
    """The columns that a type takes, and whether each is needed."""
    terms = {column: needed for column, needed in kind.columns().items() if column in _TERMS}
    return {"index": True, **terms, "effective_date": True, "id": False}


class AdjustIndex(Row):
    """A discretionary adjustment of one index. It needs a reason."""

    command: ClassVar[str] = "adjust-index"
    layout: ClassVar[str] = "adjustments"

    id: Text | None = Field(default=None, description="Your name for it. Default: from its terms.")
    index: Name
    effective_date: Day = Field(description="The first trading day on which it applies.")
    type: Annotated[str, one_of(ADJUSTMENT_TYPES)]
    security: Name | None = Field(default=None, description="A ticker or an ISIN.")
    shares: Positive | None = Field(default=None, description="After that day's actions.")
    level: Positive | None = Field(default=None, description="In index points.")
    price: NotNegative | None = Field(default=None, description="Remove at this, and not the previous close.")

    def logged_as(self) -> str:
        return ADJUSTMENT_TYPES[self.type].command

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        book, day = work.book, self.effective_date
        index, columns = book.index(self.index), adjustment_columns(ADJUSTMENT_TYPES[self.type])
        book.calendar.require_open(day, "effective_date")
        values = self.model_dump(include=_TERMS, exclude_none=True)
        if missing := [
            column for column, needed in columns.items() if needed and getattr(self, column) is None
        ]:
            raise Refusal(f"{self.type} for {index.code} needs {' and '.join(missing)}.")
        if extra := values.keys() - columns.keys():
            cell = f'{min(extra)} "{values[min(extra)]}"'
            raise Refusal(f"{cell} has no place in {self.type} for {index.code}. Leave it empty.")
        if self.security:
            values["security"] = book.directory.find(self.security, day).id
        name = self.id or "-".join(filter(None, (index.code, self.type, self.security, str(day))))
        values |= {"id": name, "effective_on": day, "type": self.type}
        adjustment: AnyAdjustment = msgspec.convert(values, AnyAdjustment)
        recorded = index.adjustments.get(name) or index.cancelled_adjustments.get(name)
        like = IndexAdjusted(index.code, adjustment)
        if work.is_news(f"the adjustment {name} of {index.code}", adjustment, recorded, source, event=like):
            work.require_reason(f"a discretionary adjustment ({self.type})")
            if isinstance(adjustment, AddMember) and adjustment.security in book.excluded(index, day):
                raise Refusal(kept_out(str(self.security), index.code, day))
            work.record(index.adjust(adjustment), source)
            if isinstance(adjustment, Discontinue):
                remind_of_notice(work, index, day)
        elif name not in index.adjustments:
            work.warn(
                f"the adjustment {name} was cancelled, and stays so. To revive it, give it a new id.", source
            )


class CancelAdjustment(Command):
    """Withdraw a discretionary adjustment of an index."""

    command: ClassVar[str] = "cancel-adjustment"
    index: Name
    id: Text

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        work.record(work.book.index(self.index).cancel_adjustment(self.id))
