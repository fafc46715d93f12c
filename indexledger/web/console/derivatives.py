"""Option chains, and the explanation of one series' terms."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from fastapi import Response

from domain.values import NotFound
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.today import to_come
from indexledger.web.console.visit import Visit
from projections.queries.derivatives.chains import chain_adjustments
from projections.queries.derivatives.notice import NoticeLine
from projections.queries.derivatives.series import Series
from projections.view import Answer


@dataclass
class Expiry:
    calls: defaultdict[Decimal, list[Series]] = field(default_factory=lambda: defaultdict(list))
    puts: defaultdict[Decimal, list[Series]] = field(default_factory=lambda: defaultdict(list))
    others: list[Series] = field(default_factory=list)
    """Forwards and futures, which have no strike."""

    @property
    def strikes(self) -> list[Decimal]:
        return sorted({*self.calls, *self.puts})


def _by_expiry(series: Sequence[Series]) -> dict[dt.date, Expiry]:
    chain: dict[dt.date, Expiry] = {}
    for row in sorted(series, key=lambda row: (row.expiry, row.designation)):
        expiry = chain.setdefault(row.expiry, Expiry())
        if row.strike is None:
            expiry.others.append(row)
        else:
            (expiry.calls if row.type.endswith("call") else expiry.puts)[row.strike].append(row)
    return chain


def _expected(visit: Visit, underlying: str) -> Answer[NoticeLine] | None:
    """The preview of the next adjustment, if an action is coming."""
    try:
        lines = visit.ledger.notice(underlying, known_at=visit.known_at)
    except NotFound:
        return None
    return lines if lines and lines[0].preview else None


def chains(visit: Visit) -> Response:
    ledger, known_at, day = visit.ledger, visit.known_at, visit.any_day
    listed = ledger.series(day, known_at=known_at)
    underlyings = sorted({row.underlying for row in listed})
    chosen = visit.query.get("underlying") or next(iter(underlyings), None)
    series = ledger.series(day, chosen, known_at=known_at) if chosen else listed
    return render(
        visit,
        "chains",
        day=day,
        notes=listed.notes,
        underlyings=underlyings,
        chosen=series[0].underlying if series else chosen,
        chain=_by_expiry(series),
        adjusted=ledger._ask(known_at, chain_adjustments, chosen, day) if chosen else None,
        decided=[each for each in to_come(visit) if each.subject == "derivatives"],
        expected=_expected(visit, chosen) if chosen else None,
    )


def series(visit: Visit, name: str) -> Response:
    return render(
        visit, "series", found=visit.ledger.explain_series(name, visit.any_day, known_at=visit.known_at)
    )


PAGES = (Page("/derivatives", chains), Page("/series/{name:path}", series))
