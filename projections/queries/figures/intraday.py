"""Indicative levels, as they were published."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from domain.trading_day.tape import IntradayLevelsPublished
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


def published_at(view: View, positions: list[int]) -> Iterator[tuple[int, IntradayLevelsPublished]]:
    for recorded in view.log.at(positions):
        if isinstance(recorded.event, IntradayLevelsPublished):
            yield recorded.position, recorded.event


def levels_of_day(view: View, day: dt.date | None) -> list[int]:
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
    positions = levels_of_day(view, day)
    if code:
        code, variant = view.definition(code).index_code, variant and variant_of(view, code, variant)
    found = []
    for position, event in published_at(view, positions if code else positions[-1:]):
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
    rows = (row for each in published_at(view, positions) for row in intraday_rows(*each, code))
    return view.answer(IntradayLevel, rows)
