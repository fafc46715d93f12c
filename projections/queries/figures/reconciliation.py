"""Our levels beside official ones: how far apart they are, from when, and why."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from domain.checks.suspects import Suspect
from domain.values import ONE, ZERO, Refusal, Variant, published, round_half_up
from projections.frames import Framed
from projections.queries.figures.gaps import ROUNDING, Levels, suspects_by_day
from projections.queries.figures.indices import levels
from projections.variants import variant_of
from projections.view import Answer, View

BASIS_POINTS = 10_000
SUSPECTS_OF_A_GAP = 25
_TELLING_ODDS, _CONVINCING_ODDS = Decimal(3), Decimal(1000)
"""Among 25 members, news alone often gives one of them odds of 10 to 100."""


@dataclass(frozen=True, slots=True)
class LevelDifference:
    date: dt.date
    level: Decimal
    official: Decimal
    points: Decimal
    """Ours less the official."""
    basis_points: Decimal
    return_basis_points: Decimal | None
    """How far our return since the row before is above the official one."""
    agrees: bool


@dataclass(frozen=True, slots=True)
class Gap:
    """A day on which the returns differ by more than the tolerance."""

    rank: int
    date: dt.date
    basis_points: Decimal
    """How far our return is above the official one."""
    verdict: str
    suspects: tuple[Suspect, ...]
    """The likeliest first."""


@dataclass(frozen=True, slots=True)
class Reconciliation(Framed):
    code: str
    variant: str
    agrees: bool
    """No level is further from the official one than the tolerance."""
    parted_on: dt.date | None
    """The first day on which the returns differ by more than the tolerance."""
    findings: tuple[str, ...]
    days: Answer[LevelDifference]
    suspects: Answer[Suspect]
    """Those of the day `parted_on`."""
    gaps: tuple[Gap, ...] = ()
    """The largest first."""


def reconcile(
    view: View,
    code: str,
    official: Mapping[dt.date, Decimal],
    variant: str | None,
    period: tuple[dt.date | None, dt.date | None],
    tolerance: Decimal,
    rebase: bool,
) -> Reconciliation:
    code, variant = view.definition(code).index_code, variant_of(view, code, variant)
    ours = {row.date: row.level for row in levels(view, code, variant, *period)}
    shared = sorted(ours.keys() & official.keys())
    if not shared:
        own = f"has levels from {min(ours)} to {max(ours)}" if ours else "has no closed day in that period"
        raise Refusal(
            f"There is no day to compare: {code} {own}, and the file runs from {min(official)} to "
            f"{max(official)}. Check the file and the dates, or close more days."
        )
    scale = official[shared[0]] / ours[shared[0]] if rebase and ours[shared[0]] else ONE
    days = list(_differences([(day, ours[day] * scale, official[day]) for day in shared], tolerance, rebase))
    parted = [
        at
        for at in range(1, len(days))
        if abs(days[at].return_basis_points or ZERO)
        > tolerance + BASIS_POINTS * (ROUNDING / days[at].official + ROUNDING / days[at - 1].official)
    ]
    findings = [*_overview(f"{code} ({variant})", days, tolerance), *_coverage(ours, official, shared)]
    if rebase:
        findings.append(f"Our levels are scaled to the official one on {shared[0]}.")
    elif not days[0].agrees:
        findings.append("They differ from the first day. If the base values differ, compare with --rebase.")
    found: list[Suspect] = []
    gaps: list[Gap] = []
    if parted:
        gaps, found = _gaps(view, code, variant, days, parted)
        day, later = days[parted[0]], len(parted) - 1
        more = f" They part on {later:,} later {'day' if later == 1 else 'days'} too." if later else ""
        findings.append(f"The returns first part on {day.date}, by {_bp(day.return_basis_points)}.{more}")
        if later:
            findings.append(f"The largest gap is on {gaps[0].date}: {_bp(gaps[0].basis_points)}.")
        findings.append(gaps[0].verdict)
    elif days[0].agrees and not all(day.agrees for day in days):
        findings.append(
            "No single day's return is beyond the tolerance: the levels drift apart. That points to other "
            "index shares, or to several small dividends. A lower --tolerance finds the days."
        )
    return Reconciliation(
        code,
        variant,
        all(day.agrees for day in days),
        days[parted[0]].date if parted else None,
        tuple(findings),
        view.answer(LevelDifference, days),
        view.answer(Suspect, found),
        tuple(gaps),
    )


def _differences(
    pairs: Sequence[tuple[dt.date, Decimal, Decimal]], tolerance: Decimal, rebased: bool
) -> Iterator[LevelDifference]:
    before = None
    for day, level, official in pairs:
        ratio, points = level / official, level - official
        rounding = ROUNDING * (ONE + official / pairs[0][2] if rebased else ONE)
        since = round_half_up((ratio / before - ONE) * BASIS_POINTS, 6) if before else None
        figures = (round_half_up(points, 6), round_half_up((ratio - ONE) * BASIS_POINTS, 6), since)
        agrees = abs(points) <= rounding + official * tolerance / BASIS_POINTS
        yield LevelDifference(day, round_half_up(level, 10), official, *figures, agrees)
        before = ratio


def _bp(amount: Decimal | None) -> str:
    return f"{published(amount or ZERO):+,} bp"


def _overview(subject: str, days: Sequence[LevelDifference], tolerance: Decimal) -> Iterator[str]:
    beyond = sum(not day.agrees for day in days)
    worst = max(days, key=lambda day: day.basis_points.copy_abs())
    verdict = (
        f"is beyond {tolerance:f} bp of the official level on {beyond:,} of"
        if beyond
        else f"is within {tolerance:f} bp of the official level on all"
    )
    yield f"{subject} {verdict} {len(days):,} days, from {days[0].date} to {days[-1].date}."
    yield (
        f"The largest difference is {published(worst.points):+,} points ({_bp(worst.basis_points)}), "
        f"on {worst.date}: {published(worst.level):,} against {published(worst.official):,}."
    )


def _coverage(
    ours: Mapping[dt.date, Decimal], official: Mapping[dt.date, Decimal], shared: list[dt.date]
) -> Iterator[str]:
    if lacking := sorted(ours.keys() - official.keys()):
        yield f"Not compared, as the file lacks them: {len(lacking):,} of our days, the first {lacking[0]}."
    if extra := sorted(day for day in official.keys() - ours.keys() if shared[0] < day < shared[-1]):
        yield f"Not compared, as we have no level: {len(extra):,} of the file's days, the first {extra[0]}."


def _gaps(
    view: View, code: str, variant: Variant, days: Sequence[LevelDifference], parted: list[int]
) -> tuple[list[Gap], list[Suspect]]:
    """The gaps, the largest first, and all the suspects of the earliest."""
    pairs = [Levels(day.date, day.level, day.official) for day in days]
    found: dict[int, list[Suspect]] = {}
    for at, each in suspects_by_day(view, code, variant, pairs, parted):
        kept = each if at == parted[0] else each[:SUSPECTS_OF_A_GAP]
        found[at] = [replace(suspect, odds=round_half_up(suspect.odds, 2)) for suspect in kept]
    gaps = []
    for rank, at in enumerate(sorted(parted, key=lambda at: -abs(days[at].return_basis_points or ZERO)), 1):
        day, before = days[at], days[at - 1].date
        if view.book.calendar.shift(day.date, -1) == before:
            verdict = _verdict(found.get(at, []))
        else:
            verdict = f"The file has no level between {before} and that day, so no member can be named."
        likeliest = tuple(found.get(at, [])[:SUSPECTS_OF_A_GAP])
        gaps.append(Gap(rank, day.date, day.return_basis_points or ZERO, verdict, likeliest))
    return gaps, found.get(parted[0], [])


def _verdict(found: Sequence[Suspect]) -> str:
    if not found:
        return "No single member could account for that. Check the file, and the index's adjustments."
    best, runner_up = found[0], found[1].odds if found[1:] else ZERO
    if best.odds >= max(_CONVINCING_ODDS, runner_up * _TELLING_ODDS):
        return f"The likely cause is {best.ticker}: {best.cause}."
    if best.cause.startswith("a wrong share count"):
        return f"The first suspect is {best.ticker}: {best.cause}. Too few days bear that out to be sure."
    why = (
        "a move on the company's own news would look the same"
        if best.odds >= _TELLING_ODDS
        else "a gap this small is lost in any member's ordinary daily move"
    )
    return (
        f"The first suspect is {best.ticker}: {best.cause}. The prices cannot tell for sure, because {why}. "
        "Check the suspects against the announcements for that day, and check the composition."
    )
