"""Calculates a day's indicative levels again from its tape, and holds them against those published."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice

import sqlalchemy as sa

from domain.calculation.days import OpenDay
from domain.calculation.intraday import Session, indicative_levels
from domain.calculation.step import open_day
from domain.trading_day.quotes import Quote, Quotes
from domain.trading_day.tape import TAPE_TOPICS, Message, TapeEnded, TapeRecorded
from domain.values import NotFound, SecurityId
from projections.positions import end_of_command
from projections.queries.figures.intraday import levels_of_day, published_at
from projections.tables import event_index
from projections.tape import last_tape_day, tape_positions
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class ReplayedLevel:
    date: dt.date
    time: str
    code: str
    variant: str
    recorded: Decimal
    replayed: Decimal | None
    agrees: bool
    messages: int


def replay_tape(
    view: View, view_at: Callable[[int], View], code: str | None, day: dt.date | None, at: dt.time | None
) -> Answer[ReplayedLevel]:
    """The levels in force `at` a time. With none, all are checked, and the last and any that differ given."""
    code = view.definition(code).index_code if code else None
    day = day or last_tape_day(view.log, view.position)
    wanted = [
        (position, event, place)
        for position, event in published_at(view, levels_of_day(view, day))
        for place, time in enumerate(event.times)
        if at is None or time <= at
    ]
    if not (day and wanted):
        when = f"{f' for {day}' if day else ''}{f' by {at}' if at else ''}"
        raise NotFound(f"No intraday level was published{when}, so there is none to replay.")
    wanted = wanted[-1:] if at else wanted
    session, messages, rows, checked = Session(day), _messages(view, day), [], 0
    opened: OpenDay | None = None
    opened_at, ends = 0, tape_positions(view.log, [TapeEnded.topic], day)
    for number, (position, event, place) in enumerate(wanted, 1):
        if opened is None or (position != opened_at and _facts_between(view, opened_at, position)):
            then = view_at(position)
            opened = open_day(then.state_before(day), then.book, day)
        opened_at = position
        for message in islice(messages, event.messages[place] - session.count):
            session.take(message)
        quotes = session.quotes()
        if event.final:
            recorded = view_at(
                view.connection.scalar(sa.select(end_of_command(position))) or position
            ).prices.on(day)
            # Ended again, the tape keeps the day's prices as they are, with any corrections.
            is_first = tape_positions(view.log, TAPE_TOPICS, day, through=position - 1)[-1] in ends
            quotes = _filled_in(quotes, recorded) if is_first else recorded.by_security()
        again, clock = indicative_levels(opened, quotes), event.times[place].isoformat("seconds")
        for each, levels in event.at(place).items():
            for variant, level in levels.items() if code in (None, each) else ():
                replayed, checked = again.get(each, {}).get(variant), checked + 1
                if replayed != level or number == len(wanted):
                    figures = (level, replayed, replayed == level, session.count)
                    rows.append(ReplayedLevel(day, clock, each, variant, *figures))
    differing = sum(not row.agrees for row in rows)
    view.notes.append(
        f"Replayed {checked:,} levels from {session.count:,} messages: "
        + (f"{differing:,} differ." if differing else "all agree.")
    )
    return view.answer(ReplayedLevel, rows)


def _messages(view: View, day: dt.date) -> Iterator[Message]:
    for position in tape_positions(view.log, [TapeRecorded.topic], day, through=view.position):
        for recorded in view.log.at([position]):
            if isinstance(recorded.event, TapeRecorded):
                yield from recorded.event.messages()


def _filled_in(quotes: dict[SecurityId, Quote], recorded: Quotes) -> dict[SecurityId, Quote]:
    """The last levels are those of the day's prices, and a file may have given some that the tape has not."""
    filled = recorded.by_security()
    for security, quote in quotes.items():
        said = {column: value for column, value in quote._asdict().items() if value or column == "last"}
        filled[security] = filled.get(security, quote)._replace(**said)
    return filled


def _facts_between(view: View, after: int, through: int) -> bool:
    c = event_index.c
    query = sa.select(c.position).where(c.position.between(after, through), c.topic.not_in(TAPE_TOPICS))
    return view.connection.scalar(query.limit(1)) is not None
