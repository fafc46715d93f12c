"""Indicative levels as they were published, and as the tape gives them again."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice

import sqlalchemy as sa

from domain.calculation.intraday import Session, indicative_levels
from domain.calculation.step import OpenDay, open_day
from domain.errors import NotFound
from domain.events import SecurityId
from domain.tape import TAPE_TOPICS, IntradayLevelsPublished, Message, TapeEnded, TapeRecorded
from domain.trading_day import Quote, Quotes
from projections.positions import end_of_command
from projections.tables import event_index
from projections.tape import last_tape_day, tape_positions
from projections.variants import usual_variant, variant_of
from projections.view import Answer, View

_LEVELS = [IntradayLevelsPublished.topic]


@dataclass(frozen=True, slots=True)
class IntradayLevel:
    date: dt.date
    time: str
    """On the exchange's clock, as HH:MM:SS."""
    code: str
    variant: str
    level: Decimal
    """As published, to two decimals."""
    messages: int
    """How many of the day's messages it rests on."""
    final: bool
    position: int


def intraday_rows(
    position: int, event: IntradayLevelsPublished, code: str | None = None
) -> Iterator[IntradayLevel]:
    """The levels in one event, by time."""
    indices = [(each, variants) for each, variants in event.levels.items() if code in (None, each)]
    for at, (time, messages) in enumerate(zip(event.times, event.messages, strict=True)):
        clock = time.isoformat("seconds")
        for each, variants in indices:
            for variant, column in variants.items():
                yield IntradayLevel(
                    event.day, clock, each, variant, column[at], messages, event.final, position
                )


def _published(view: View, positions: list[int]) -> Iterator[tuple[int, IntradayLevelsPublished]]:
    for recorded in view.log.at(positions):
        if isinstance(recorded.event, IntradayLevelsPublished):
            yield recorded.position, recorded.event


def _of_day(view: View, day: dt.date | None) -> list[int]:
    day = day or last_tape_day(view.log, view.position)
    positions = tape_positions(view.log, _LEVELS, day, through=view.position) if day else []
    if not positions:
        view.notes.append(
            f"No intraday level is published{f' for {day}' if day else ''}. "
            "They come every 15 seconds of a tape: see `indexledger record-tape`."
        )
    return positions


def intraday(view: View, code: str | None, day: dt.date | None, variant: str | None) -> Answer[IntradayLevel]:
    """One index through the day or, with no code, the latest level of each."""
    positions = _of_day(view, day)
    if code:
        code, variant = view.definition(code).index_code, variant and variant_of(view, code, variant)
    found = []
    for position, event in _published(view, positions if code else positions[-1:]):
        usual = {each: usual_variant(had) for each, had in event.levels.items()}
        latest = event.times[-1].isoformat("seconds")
        found += [
            row
            for row in intraday_rows(position, event, code)
            if row.variant == (variant or usual[row.code]) and (code or row.time == latest)
        ]
    return view.answer(IntradayLevel, found)


def intraday_since(view: View, after: int, code: str | None = None) -> Answer[IntradayLevel]:
    code = view.definition(code).index_code if code else None
    positions = tape_positions(view.log, _LEVELS, None, max(0, min(after, view.position)), view.position)
    rows = (row for each in _published(view, positions) for row in intraday_rows(*each, code))
    return view.answer(IntradayLevel, rows)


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
        for position, event in _published(view, _of_day(view, day))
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
