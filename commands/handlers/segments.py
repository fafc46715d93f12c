"""The opening assignment to liquidity segments."""

from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from commands.command import Row
from commands.fields import Day, Name
from commands.unit_of_work import UnitOfWork
from domain.segment.events import SEGMENTS, SegmentName
from domain.values import Source

_SPELLINGS = {segment.lower(): segment for segment in SEGMENTS} | {
    "ob nye": "OB New",
    "ob egenkapitalbevis": "OB Equity Certificates",
}


def _spelled(value: object) -> object:
    return _SPELLINGS.get(str(value).strip().lower().replace("_", " "), value)


class AssignSegment(Row):
    """Place a security in a liquidity segment by hand, until the next revision."""

    command: ClassVar[str] = "assign-segment"
    layout: ClassVar[str] = "segments"
    security: Name = Field(description="A ticker or an ISIN.")
    segment: Annotated[SegmentName, BeforeValidator(_spelled)]
    effective_date: Day

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        book, day = work.book, self.effective_date
        book.exchange.require_segments()
        book.calendar.require_open(day, "effective_date")
        constituent = book.directory.find(self.security, day)
        kind = constituent.profile_on(day).kind
        event = book.segments[self.segment].assign(constituent.id, self.security, kind, day)
        recorded = book.segment_assignments.get(day, {}).get(constituent.id)
        subject = f"the segment of {book.ticker(constituent.id, day)} on {day}"
        if work.is_news(subject, self.segment, recorded, source, event=event):
            if self.segment == "OBX" and any(
                each.rules_on(day).defines_segment for each in book.indices_on(day)
            ):
                work.warn("The segment OBX follows the members of the index, whatever is assigned to it.")
            work.record(event, source)
