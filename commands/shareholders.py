"""Lists of shareholders, from which free float is measured."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import ClassVar, Self

from commands.command import Row
from commands.fields import Day, Fraction, Name, Text
from commands.work import Work
from domain.constituent import ShareholdersRecorded
from domain.errors import Faults, Refusal
from domain.events import SecurityId, Source
from domain.numbers import ZERO, figure
from domain.reviews.free_float import HolderType, Shareholder

_Key = tuple[SecurityId, date]


class ShareholderRow(Row):
    """One holding. All the rows for a security and a date make its whole list."""

    command: ClassVar[str] = "record-shareholders"
    layout: ClassVar[str] = "shareholders"

    security: Name
    date: Day
    holder: Text
    holding: Fraction
    holder_type: HolderType
    on_board: bool = False
    same_industry: bool = False
    cross_holding: bool = False
    locked: bool = False
    concert: Text | None = None

    @classmethod
    def record_all(cls, work: Work, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
        registers: defaultdict[_Key, dict[str, Shareholder]] = defaultdict(dict)
        sources: dict[_Key, Source | None] = {}
        for row, source in rows:
            with faults.at(source):
                key = work.book.directory.find(row.security, row.date).id, row.date
                holder = Shareholder(**row.model_dump(exclude={"security", "date"}))
                if registers[key].setdefault(row.holder, holder) != holder:
                    raise Refusal(f'holder "{row.holder}" is given twice for {row.security} on {row.date}.')
                sources.setdefault(key, source)
        for key, holders in registers.items():
            with faults.at(sources[key]):
                _record(work, *key, holders, sources[key])


def _record(
    work: Work, security: SecurityId, day: date, holders: dict[str, Shareholder], source: Source | None
) -> None:
    subject = f"the list of shareholders of {work.book.ticker(security, day)} on {day}"
    if (total := sum((each.holding for each in holders.values()), ZERO)) > 1:
        raise Refusal(f"{subject} has holdings of {figure(total * 100)}% in all, which is above 100%.")
    recorded = work.book.constituents[security].registers.get(day)
    if work.is_news(subject, holders, recorded and {each.holder: each for each in recorded}, source):
        work.record(
            ShareholdersRecorded(security=security, as_of=day, register=tuple(holders.values())), source
        )
