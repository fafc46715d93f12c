"""The analyst's pages: indices compared, one index through a period, a what-if, and the factsheet."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal

from fastapi import Response

from domain.rulebook.reading import built_in_rulebooks, built_in_text
from domain.values import Refusal, month_start
from indexledger.api.arguments import as_day
from indexledger.web.console.indices import PERIODS, period_start
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.series_plots import SeriesPlot, bands, lines
from indexledger.web.console.visit import Visit
from projections.queries.analysis.period import Closes, closes_of
from projections.queries.analysis.statistics import drawdowns
from projections.queries.analysis.weights import By
from projections.queries.figures.indices import IndexSummary

MOST_COMPARED = 6
_BEST_KNOWN = ("OBX", "OSEBX")
SECTORS = {
    "10": "Energy",
    "15": "Materials",
    "20": "Industrials",
    "25": "Consumer discretionary",
    "30": "Consumer staples",
    "35": "Health care",
    "40": "Financials",
    "45": "Information technology",
    "50": "Communication services",
    "55": "Utilities",
    "60": "Real estate",
    None: "No GICS code",
}
"""By the first two digits of the GICS code."""


def sector_name(sector: str | None) -> str:
    return SECTORS.get(sector, f"Sector {sector}")


def _start(visit: Visit) -> dt.date | None:
    return as_day(visit.query.get("from"), "from") or period_start(visit, visit.day)


def _closes(visit: Visit, code: str, start: dt.date | None) -> Closes:
    return visit.ledger._ask(visit.known_at, closes_of, code, None, start, visit.day)


def _about(visit: Visit, code: str) -> IndexSummary:
    code = visit.ledger._ask(visit.known_at, lambda view: view.definition(code).index_code)
    return next(row for row in visit.ledger.indices(visit.day, known_at=visit.known_at) if row.code == code)


def _drawdowns(closes: Mapping[str, Closes]) -> SeriesPlot:
    falls = {code: zip(each, drawdowns(list(each.values())), strict=True) for code, each in closes.items()}
    return lines({code: {day: 100 * fall for day, fall in each} for code, each in falls.items()}, "%")


def compare(visit: Visit) -> Response:
    ledger, known_at, day = visit.ledger, visit.known_at, visit.day
    offered = [row for row in ledger.indices(day, known_at=known_at) if row.level is not None]
    asked = f"{visit.query.get('codes', '')},{visit.query.get('add', '')}".upper().split(",")
    leading = sorted((row.code for row in offered), key=lambda code: code not in _BEST_KNOWN)[:2]
    codes = list(dict.fromkeys(filter(None, map(str.strip, asked)))) or leading
    if not 0 < len(codes) <= MOST_COMPARED:
        raise Refusal(f"From 1 to {MOST_COMPARED} indices with a level on {day} can be compared.")
    closes = {code: _closes(visit, code, _start(visit)) for code in codes}
    first, last = max(map(min, closes.values())), min(map(max, closes.values()))
    if first > last:
        raise Refusal(f"{', '.join(codes)} have no day in common in this period.")
    closes = {code: {on: n for on, n in each.items() if first <= on <= last} for code, each in closes.items()}
    rows = ledger.performance(codes, first, last, against=codes[0], known_at=known_at)
    bases = {code: each[min(each)] or 1 for code, each in closes.items()}
    rebased = {code: {on: 100 * n / bases[code] for on, n in each.items()} for code, each in closes.items()}
    charts = {"growth": lines(rebased), "falls": _drawdowns(closes)}
    return render(visit, "compare", codes=codes, offered=offered, rows=rows, periods=PERIODS, **charts)


def _by_sector(rows: Iterable[tuple[str | None, dt.date, Decimal]]) -> dict[str, dict[dt.date, Decimal]]:
    sectors: defaultdict[str, dict[dt.date, Decimal]] = defaultdict(dict)
    for sector, day, weight in sorted(rows, key=lambda row: row[0] or "~"):
        sectors[sector_name(sector)][day] = weight
    return sectors


def period(visit: Visit, code: str) -> Response:
    ledger, known_at, about = visit.ledger, visit.known_at, _about(visit, code)
    closes = _closes(visit, about.code, _start(visit))
    asked = about.code, min(closes), max(closes)
    weights = ledger.weights(*asked, by="sector", known_at=known_at)
    by: By = "sector" if visit.query.get("by") == "sector" else "member"
    return render(
        visit,
        "period",
        about=about,
        closes=closes,
        periods=PERIODS,
        by=by,
        points=ledger.attribution(*asked, by=by, known_at=known_at),
        sectors=bands(_by_sector((row.sector, row.date, row.weight) for row in weights)),
        last_weights={sector_name(row.sector): row.weight for row in weights if row.date == asked[2]},
        falls=_drawdowns({about.code: closes}),
        sector_name=sector_name,
    )


def what_if(visit: Visit) -> Response:
    given, offered = visit.query, visit.ledger.indices(visit.day, known_at=visit.known_at)
    tried, chart, refusal = None, None, None
    if real := given.get("index"):
        rulebook = given.get("rulebook")
        try:
            tried = visit.ledger.backtest(
                rulebook,
                given.get("from"),
                visit.day,
                rulebook_text=rulebook
                and built_in_text(rulebook),  # A page never makes the server read a file.
                like=None if rulebook else real,
                against=real,
                cap=given.get("cap"),
                exclude=given.get("exclude"),
                gics=given.get("gics"),
                parent=given.get("parent"),
                known_at=visit.known_at,
            )
        except Refusal as error:
            refusal = str(error)
        else:
            beside = {row.date: row.against for row in tried if row.against is not None}
            chart = lines({tried.against or real: beside, "What if": {row.date: row.level for row in tried}})
    found = {"tried": tried, "chart": chart, "refusal": refusal, "rulebooks": built_in_rulebooks()}
    return render(visit, "what_if", 422 if refusal else 200, offered=offered, **found)


def factsheet(visit: Visit, code: str) -> Response:
    ledger, known_at, day, about = visit.ledger, visit.known_at, visit.day, _about(visit, code)
    closes = _closes(visit, about.code, None)
    ago = {"1 month": 1, "3 months": 3, "1 year": 12, "3 years": 36, "5 years": 60}
    starts = {label: _months_before(day, months) for label, months in ago.items()}
    starts["This year"] = dt.date(day.year - 1, 12, 31)
    bases = {
        label: max((on for on in closes if on <= start), default=None) for label, start in starts.items()
    }
    recent = {on: level for on, level in closes.items() if on >= (bases["5 years"] or dt.date.min)}
    return render(
        visit,
        "factsheet",
        about=about,
        closes=closes,
        bases={label: on for label, on in bases.items() if on} | {"Since the start": min(closes)},
        risk=ledger.performance(about.code, bases["1 year"], day, known_at=known_at),
        growth=lines({about.code: recent}),
        members=ledger.composition(about.code, max(closes), known_at=known_at),
        sectors=ledger.weights(about.code, max(closes), max(closes), by="sector", known_at=known_at),
        head=ledger.head(known_at=known_at),
        sector_name=sector_name,
    )


def _months_before(day: dt.date, months: int) -> dt.date:
    first = month_start(day, -months)
    return min(first + dt.timedelta(day.day - 1), month_start(first, 1) - dt.timedelta(1))


PAGES = (
    Page("/analysis", compare),
    Page("/analysis/{code:path}", period),
    Page("/what-if", what_if, threads="slow"),
    Page("/factsheets/{code:path}", factsheet),
)
