"""How the indices have moved, and the days on which their members or cappings changed."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from domain.index.decisions import IndexCapped, ReviewHeld
from domain.index.events import IndexAdjusted, IndexRebalanced
from domain.values import published
from projections import tables
from projections.queries.audit import source_events
from projections.queries.audit.trail import LoggedEvent, logged
from projections.variants import usual_variant
from projections.view import Answer, View

TREND = dt.timedelta(days=91)


@dataclass(frozen=True, slots=True)
class Trend:
    code: str
    variant: str
    levels: list[Decimal]
    """As published, over the three months that end on the day."""
    year_end: Decimal | None
    """The last close of the year before."""


def trends(view: View, day: dt.date | None) -> Answer[Trend]:
    """Of each index that has a level on the day, in the variant that `levels` gives by default."""
    on, c = view.closed_day(day), tables.levels.c
    year_end = view.book.calendar.on_or_before(dt.date(on.year - 1, 12, 31))
    variants = {row.index_code: usual_variant(row.variants.split(",")) for row in view.rows(tables.indices)}
    found: defaultdict[str, dict[dt.date, Decimal]] = defaultdict(dict)
    for row in view.rows(tables.levels, c.date.between(on - TREND, on) | (c.date == year_end)):
        if level := getattr(row, variants[row.index_code]):
            found[row.index_code][row.date] = published(Decimal(level))
    rows = (
        Trend(code, variants[code], [levels[d] for d in levels if d >= on - TREND], levels.get(year_end))
        for code, levels in found.items()
        if on in levels
    )
    return view.answer(Trend, rows)


def milestones(view: View, code: str) -> Answer[LoggedEvent]:
    """The reviews, cappings, compositions and adjustments that stand, with those taken over from a parent."""
    book, c = view.book, tables.event_index.c
    index = book.indices[view.definition(code).index_code]
    topics = [kind.topic for kind in (ReviewHeld, IndexCapped, IndexRebalanced, IndexAdjusted)]
    codes = [each.code for each in book.lineage(index)]
    rows = []
    for each in source_events.standing(view, c.aggregate == "Index", c.key.in_(codes), c.topic.in_(topics)):
        day, capping = each.envelope.effective_on, each.topic == IndexCapped.topic
        inherited = index.rules_on(day).shares == "parent" or (not capping and book.followed(index, day))
        if each.envelope.key == index.code or inherited:
            rows.append(logged(each, view))
    return view.answer(LoggedEvent, sorted(rows, key=lambda row: (row.effective_on, row.position)))
