"""Who brought an index's points over a period: the sums of the daily explanations."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from domain.calculation.attribution import member_points, removal_points
from domain.values import DAY, SecurityId, published, tidy
from projections.queries.analysis.period import closes_of, replayed
from projections.queries.analysis.weights import By, require_grouping, sector_of
from projections.queries.audit.contributions import other_parts
from projections.variants import variant_of
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class Attribution:
    kind: str
    """member or sector; or else what moved the level, such as a decrement or a rebasing"""
    ticker: str | None
    """As of the last day."""
    sector: str | None
    points: Decimal
    contribution: Decimal | None
    """The points as a fraction of the first level. These sum to the return."""


def attribution(
    view: View, code: str, start: dt.date | None, end: dt.date | None, by: By, variant: str | None
) -> Answer[Attribution]:
    require_grouping(by)
    code, wanted, book = view.definition(code).index_code, variant_of(view, code, variant), view.book
    closes = closes_of(view, code, wanted, start, end)
    first, last = min(closes), max(closes)
    members: defaultdict[SecurityId, Decimal] = defaultdict(Decimal)
    sums: defaultdict[tuple[str, str | None, str | None], Decimal] = defaultdict(Decimal)
    level = closes[first]
    for before, day in replayed(view, code, first + DAY, last):
        if day.date not in closes:
            continue
        today = day.indices[code]
        for part in (member_points(today, day, wanted), removal_points(today, day, before, wanted)):
            for security, points in part.items():
                if by == "member":
                    members[security] += points
                else:
                    sums["sector", None, sector_of(book, security, day.date)] += points
        for other in other_parts(today, day, before, wanted):
            # An index that starts again, after days without members, explains its whole level.
            sums[other.kind, None, None] += other.points - (level if before.level(wanted) is None else 0)
        level = closes[day.date]
    parts = [
        (("member", book.ticker(each, last), sector_of(book, each, last)), p) for each, p in members.items()
    ]
    rows = [
        Attribution(
            *label,
            tidy(round(points, 20)),
            tidy(round(points / closes[first], 24)) if closes[first] else None,
        )
        for label, points in (*parts, *sums.items())
    ]
    rows.sort(key=lambda row: (row.kind != by, -row.points, row.ticker or row.sector or ""))
    ends = (f"{published(closes[day]):,} on {day}" for day in (first, last))
    view.notes.append(f"{code} ({wanted}) goes from {' to '.join(ends)}.")
    return view.answer(Attribution, rows)
