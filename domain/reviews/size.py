"""Selection by market value: seafood, shipping, small cap and mid cap (IM 2.6-2.9)."""

from domain.reviews.candidates import Candidate, Trading, ranked
from domain.rulebook.model import MarketValue, Smallest
from domain.values import ONE, ZERO, percent, tidy


def select_by_market_value(
    eligible: list[Candidate], rule: MarketValue, trading: Trading, currency: str
) -> None:
    for rank, candidate in enumerate(ranked(eligible, lambda each: each.market_value), 1):
        candidate.rank, value = rank, tidy(candidate.market_value)
        if rule.least is not None and value < rule.least:
            candidate.leave(f"market value under {currency} {rule.least:,f}")
        elif rule.most is not None and value > rule.most:
            candidate.leave(f"market value over {currency} {rule.most:,f}")
        elif trading.is_enough(candidate):
            candidate.take("meets every criterion")


def select_smallest(eligible: list[Candidate], rule: Smallest, trading: Trading) -> None:
    sizes = {each.security: each.market_value if rule.by == "value" else ONE for each in eligible}
    total, running = sum(sizes.values(), ZERO), ZERO
    for rank, candidate in enumerate(ranked(eligible, lambda each: -each.market_value), 1):
        running += sizes[candidate.security]
        candidate.rank, part = rank, tidy(running / total)
        reason = f"it and all smaller make {percent(part)} by {rule.by}, against {percent(rule.part)}"
        if part > rule.part:
            candidate.leave(reason)
        elif trading.is_enough(candidate):
            candidate.take(reason)
