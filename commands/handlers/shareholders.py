"""Lists of shareholders, from which free float is measured."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Annotated, ClassVar, Self, get_args

from pydantic import BeforeValidator

from commands.command import Row
from commands.fields import Day, Fraction, Name, Text
from commands.unit_of_work import UnitOfWork
from domain.constituent.aggregate import Constituent
from domain.constituent.shareholders import HolderType, Shareholder
from domain.values import Faults, Refusal, SecurityId, Source

_Key = tuple[SecurityId, date]


def _spelled(value: object) -> object:
    name = "_".join(str(value).lower().replace("-", " ").split())
    return name if name in get_args(HolderType) else value


class ShareholderRow(Row):
    """One holding. All the rows for a security and a date make its whole list."""

    command: ClassVar[str] = "record-shareholders"
    layout: ClassVar[str] = "shareholders"

    security: Name
    date: Day
    holder: Text
    holding: Fraction
    holder_type: Annotated[HolderType, BeforeValidator(_spelled)]
    on_board: bool = False
    same_industry: bool = False
    cross_holding: bool = False
    locked: bool = False
    concert: Text | None = None

    @classmethod
    def record_all(cls, work: UnitOfWork, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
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
    work: UnitOfWork, security: SecurityId, day: date, holders: dict[str, Shareholder], source: Source | None
) -> None:
    subject = f"the list of shareholders of {work.book.ticker(security, day)} on {day}"
    event = work.book.constituents[security].record_shareholders(day, tuple(holders.values()))
    recorded = work.book.constituents[security].registers.get(day)
    if work.is_news(
        subject, holders, recorded and {each.holder: each for each in recorded}, source, event=event
    ):
        in_treasury = any(each.holder_type == "treasury" and each.holding for each in holders.values())
        if in_treasury and not _has_treasury_shares(work.book.constituents[security]):
            work.warn(
                f"{subject} has treasury shares, but the security has none on record. Until its "
                "treasury_shares are given, they count among its eligible shares.",
                source,
            )
        work.record(event, source)


def _has_treasury_shares(constituent: Constituent) -> bool:
    facts = (constituent.listing.facts, *constituent.changes.values())
    bought_back = any(action.type == "buyback" for action in constituent.history)
    return bought_back or any(each.treasury_shares for each in facts)
