"""The benchmark: liquid shares that cover each industry group (IM 2.3.2)."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

from domain.reviews.candidates import Candidate, Trading, ranked
from domain.rulebook.model import Benchmark
from domain.values import ZERO, SecurityId, percent, tidy


def select_benchmark(
    eligible: list[Candidate], rule: Benchmark, trading: Trading, sitting: Collection[SecurityId]
) -> None:
    """Out beats in. Those who are out still count in the ranks and in their industry group."""
    ranking = trading.rank_by_turnover(eligible, rule.top_days_dropped)
    above = _group_parts_above(ranking)
    for rank, candidate in enumerate(ranking, 1):
        member = candidate.security in sitting
        lowest = rule.lowest_out_members if member else rule.lowest_out
        top = rule.top_in_members if member else rule.top_in
        coverage = rule.coverage_members if member else rule.coverage
        part = above.get(candidate.security)
        if not trading.is_enough(candidate):
            continue
        if rank > len(ranking) - int(lowest * len(ranking)):
            candidate.leave(f"among the lowest {percent(lowest)} by turnover")
        elif rank <= top:
            candidate.take(f"among the top {top} by turnover")
        elif part is None:
            candidate.leave(f"outside the top {top} by turnover, and in no industry group")
        else:
            decide = candidate.take if part < coverage else candidate.leave
            decide(f"those above it hold {percent(part)} of its industry group, against {percent(coverage)}")


def _group_parts_above(candidates: list[Candidate]) -> dict[SecurityId, Decimal]:
    """For each share, the part of its industry group's free float value that ranks above it."""
    groups: defaultdict[str, list[Candidate]] = defaultdict(list)
    for candidate in ranked(candidates, lambda each: each.free_float_value):
        if gics := candidate.profile.gics:
            groups[gics[:4]].append(candidate)
    parts = {}
    for group in groups.values():
        total, above = sum((each.free_float_value for each in group), ZERO), ZERO
        for candidate in group:
            parts[candidate.security] = tidy(above / total) if total else ZERO
            above += candidate.free_float_value
    return parts
