"""Which member is to blame on a day when an index's return differs from the official one.

Any one member could account for the whole gap, if its price were off by the right factor. The likely one is
the member whose move is odd as it stands, and ordinary once that factor is applied.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from itertools import pairwise
from statistics import median
from typing import Literal, NamedTuple

from domain.checks.share_count_suspects import WrongCount
from domain.values import ONE, ZERO, Amounts, SecurityId, percent, round_half_up

USUAL_MOVE = Decimal("0.012")
"""A share's daily move against the market, where its own history is too short to tell."""
_WEIGHT_OF_USUAL = 10
_MEDIAN_TO_DEVIATION = Decimal("1.48")
_LARGEST_DIVIDEND = Decimal("1.22")
_SPLIT_TOLERANCE = Decimal("0.01")
Reverts = Literal["tomorrow", "yesterday"] | None
"""The next day undoes the gap, or the gap undoes that of the day before."""


class Move(NamedTuple):
    ticker: str
    shares: Decimal
    start: Decimal
    close: Decimal
    usual: Decimal
    has_action: bool


@dataclass(frozen=True, slots=True)
class Suspect:
    ticker: str
    weight: Decimal
    move: Decimal
    """Its return that day, after the actions that are recorded."""
    move_if_mended: Decimal
    odds: Decimal
    """How many times better the mended move fits the share than the move as it stands."""
    cause: str


def usual_moves(closes: Sequence[Amounts], members: Sequence[SecurityId]) -> Amounts:
    """By medians, so that an ex-date or a piece of news in the history does not count."""
    own: dict[SecurityId, list[Decimal]] = {security: [] for security in members}
    for before, after in pairwise(closes):
        moves = {s: after[s] / before[s] - ONE for s in members if before.get(s) and after.get(s)}
        market = _market(list(moves.values()))
        for security, move in moves.items():
            own[security].append(abs(move - market))
    return {
        security: (
            median(moves or [ZERO]) * _MEDIAN_TO_DEVIATION * len(moves) + USUAL_MOVE * _WEIGHT_OF_USUAL
        )
        / (len(moves) + _WEIGHT_OF_USUAL)
        for security, moves in own.items()
    }


def suspects(
    members: Mapping[SecurityId, Move], gap: Decimal, reinvested: Decimal, reverts: Reverts, currency: str
) -> list[Suspect]:
    """`gap` is the official return over ours, less 1."""
    moves = [move for move in members.values() if move.start and move.close]
    value = _closing_value(members)
    opening = sum((move.shares * move.start for move in members.values()), ZERO)
    market, found = _market([move.close / move.start - ONE for move in moves]), []
    for move in moves:
        weight = move.shares * move.close / value
        if (factor := ONE + gap / weight) <= 0:
            continue
        as_is, mended = move.close / move.start - ONE, factor * move.close / move.start - ONE
        odds = _density(mended - market, move.usual) / _density(as_is - market, move.usual)
        # IM 3.2: a dividend lowers the denominator by q*d.
        cash = opening * gap / (ONE + gap) / move.shares
        cause = _cause(move, factor, cash / reinvested if reinvested else None, reverts, currency)
        weight, as_is, mended = (round_half_up(number, 6) for number in (weight, as_is, mended))
        found.append(Suspect(move.ticker, weight, as_is, mended, odds, cause))
    return _likeliest_first(found)


def with_wrong_count(
    by_price: Sequence[Suspect], members: Mapping[SecurityId, Move], counts: Mapping[SecurityId, WrongCount]
) -> list[Suspect]:
    """Each member once, under the likelier of its price and its share count."""
    value = _closing_value(members)
    found = {suspect.ticker: suspect for suspect in by_price}
    for security, count in counts.items():
        move = members[security]
        if not move.start or (move.ticker in found and found[move.ticker].odds >= count.odds):
            continue
        weight = round_half_up(move.shares * move.close / value, 6)
        as_is = round_half_up(move.close / move.start - ONE, 6)
        found[move.ticker] = Suspect(move.ticker, weight, as_is, as_is, count.odds, _count_cause(move, count))
    return _likeliest_first(found.values())


def _closing_value(members: Mapping[SecurityId, Move]) -> Decimal:
    return sum((move.shares * move.close for move in members.values()), ZERO)


def _likeliest_first(found: Iterable[Suspect]) -> list[Suspect]:
    return sorted(found, key=lambda suspect: (-suspect.odds, suspect.ticker))


def _count_cause(move: Move, count: WrongCount) -> str:
    fitting = Context(prec=3).multiply(move.shares, count.times)
    said = f"about {fitting:,f} index shares would fit, not {round_half_up(move.shares, 0):,f}"
    if count.times < _SPLIT_TOLERANCE:
        said = "the official index may not hold it at all"
    others = f", as on {count.days} other day{'s' * (count.days > 1)}" if count.days else ""
    return f"a wrong share count ({said}{others})"


def _market(moves: list[Decimal]) -> Decimal:
    """Of one or two members, the median would be the suspect's own move."""
    return median(moves) if len(moves) > 2 else ZERO


def _density(move: Decimal, usual: Decimal) -> Decimal:
    """Student's t with three degrees of freedom, up to a constant: shares do jump for no recorded cause."""
    return ONE / (ONE + (move / usual) ** 2 / 3) ** 2


def _cause(move: Move, factor: Decimal, dividend: Decimal | None, reverts: Reverts, currency: str) -> str:
    if reverts:
        mended = round_half_up(move.close * factor if reverts == "tomorrow" else move.start / factor, 2)
        when = " the day before" * (reverts == "yesterday")
        return f"a wrong price (about {mended} would fit){when}, or an action that is dated a day off"
    if move.has_action:
        return f"its action that day is wrong or counted twice, by {percent(abs(factor - ONE))} of the price"
    if dividend and ONE < factor < _LARGEST_DIVIDEND:
        return f"a missing dividend of about {currency} {round_half_up(dividend, 2)}"
    larger = max(factor, ONE / factor)
    ratio = Fraction(larger).limit_denominator(4 if larger < 3 else 1)
    if ratio > 1 and abs(ratio.numerator / larger / ratio.denominator - ONE) < _SPLIT_TOLERANCE:
        if factor > ONE:
            return f"a missing split of {ratio.numerator}:{ratio.denominator}"
        return f"a missing reverse split of {ratio.denominator}:{ratio.numerator}"
    if factor > ONE:
        return (
            f"a missing rights issue, spin-off or other payout of {percent(ONE - ONE / factor)} of the price"
        )
    return f"a price that is {percent(ONE / factor - ONE)} too high"
