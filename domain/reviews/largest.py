"""Selection of the largest by free float value, with a buffer that keeps turnover down."""

from collections.abc import Collection

from domain.reviews.candidates import Candidate, Trading, ranked
from domain.rulebook.model import Largest
from domain.values import SecurityId


def select_largest(
    eligible: list[Candidate],
    rule: Largest,
    trading: Trading,
    members: Collection[SecurityId],
    put_in: Collection[SecurityId],
    kept_out: Collection[SecurityId],
) -> None:
    """Ranks up to `enter` are in, then members up to `stay`, then the rest by rank, until it has `count`.

    The index keeps its size: a name put in takes a place, and one kept out has no rank.
    """
    fit = [
        each
        for each in eligible
        if each.free_float and each.security not in kept_out and trading.is_enough(each)
    ]
    enter, stay = rule.count if rule.enter is None else rule.enter, rule.stay or rule.count
    claims: list[tuple[int, int, Candidate]] = []
    for rank, candidate in enumerate(ranked(fit, lambda each: each.free_float_value), 1):
        candidate.rank = rank
        if candidate.security not in put_in:
            claim = 0 if rank <= enter else 1 if rank <= stay and candidate.security in members else 2
            claims.append((claim, rank, candidate))
    grounds = (f"within the {enter}", f"a member within the {stay}", "the best of the rest")
    for place, (claim, rank, candidate) in enumerate(sorted(claims, key=lambda each: each[:2]), len(put_in)):
        if place < rule.count:
            candidate.take(f"rank {rank} by free float value, {grounds[claim]}")
        else:
            candidate.leave(f"rank {rank} by free float value, and the {rule.count} places are taken")
