"""The statistics of a series of closing levels."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import accumulate, pairwise

from domain.values import ONE, ZERO, tidy

TRADING_DAYS_IN_A_YEAR = Decimal(252)


def total_return(levels: Sequence[Decimal]) -> Decimal:
    return tidy(daily_returns([levels[0], levels[-1]])[0])


def daily_returns(levels: Iterable[Decimal]) -> list[Decimal]:
    """An index that has stopped at 0 stays there."""
    return [after / before - ONE if before else ZERO for before, after in pairwise(levels)]


def yearly_deviation(returns: Sequence[Decimal]) -> Decimal | None:
    """The sample deviation, which needs two returns."""
    if len(returns) < 2:
        return None
    mean = sum(returns, ZERO) / len(returns)
    variance = sum(((each - mean) ** 2 for each in returns), ZERO) / (len(returns) - 1)
    return tidy((variance * TRADING_DAYS_IN_A_YEAR).sqrt())


def drawdowns(levels: Sequence[Decimal]) -> list[Decimal]:
    """Each level's fall from the highest so far, as a negative fraction."""
    highs = accumulate(levels, max)
    return [tidy(level / high - ONE) if high else ZERO for level, high in zip(levels, highs, strict=True)]
