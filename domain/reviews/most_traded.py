"""The tradable index: a fixed number of the most traded shares (IM 2.4.2, A.2.3.2, LS 3)."""

from collections.abc import Collection

from domain.reviews.candidates import Candidate, Trading
from domain.reviews.liquidity import TooLittleData
from domain.rulebook.model import MostTraded
from domain.values import SecurityId


def select_most_traded(
    eligible: list[Candidate],
    rule: MostTraded,
    trading: Trading,
    put_in: Collection[SecurityId],
    kept_out: Collection[SecurityId],
) -> None:
    """The index keeps its size: a name put in takes the last place, and one kept out frees a place."""
    fit = []
    for candidate in eligible:
        if rule.must_be_borrowable and not candidate.profile.borrowable:
            candidate.leave("cannot be borrowed")
        elif trading.is_enough(candidate, of_all_days=True) and candidate.free_float:
            fit.append(candidate)
    places, ordered = max(0, rule.count - len(put_in)), {*put_in, *kept_out}
    contenders = [each for each in fit if each.security not in ordered]
    try:
        ranking = trading.rank_by_turnover(fit, rule.top_days_dropped)
    except TooLittleData:
        if len(contenders) > places:
            raise
        for candidate in contenders:  # Any ranking would take them all.
            candidate.take(f"no more than {rule.count} qualify")
        return
    by_rule = [each for each in ranking if each.security not in ordered]
    if 0 < places < len(by_rule) and not by_rule[places - 1].turnover:
        raise TooLittleData(f"fewer than {rule.count} eligible shares have any turnover to be ranked by")
    for place, candidate in enumerate(by_rule):
        rank, within = f"rank {candidate.rank} by turnover", (candidate.rank or 0) <= rule.count
        if place < places:
            candidate.take(f"{rank}, {f'within the {rule.count}' if within else 'in place of one kept out'}")
        else:
            candidate.leave(f"{rank}, {'displaced by one put in' if within else f'outside the {rule.count}'}")
