"""A price that has moved too far from its start price, and the likeliest cause of that."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from shlex import quote
from statistics import median

from domain.checks.adjusted_prices import actions_inside
from domain.checks.checked_day import CheckedDay, command
from domain.checks.share_counts import split_as_shares
from domain.checks.sifting import bears_out, distance, like_a_split
from domain.constituent.actions.issues import Issue, RightsIssue
from domain.values import SecurityId, money, percent, round_half_up
from domain.values.finding import Finding

DAYS_FOR_USUAL = 60
USUAL_MOVE, WEIGHT_OF_USUAL = 0.012, 10
"""A share's usual move is drawn towards this, as if it had been seen on so many more days."""
LEAST_ISSUE = 0.09
"""A smaller issue's effect cannot be told from a day's trading."""


def jump_sentence(ticker: str, day: date, before: Decimal, after: Decimal) -> str:
    return (
        f"{ticker} {'falls' if after < before else 'rises'} {percent(abs(after / before - 1))} on {day}, "
        f"from {money(before)} to {money(after)}, and no action explains it."
    )


def is_judged(day: CheckedDay, security: SecurityId) -> bool:
    """A spin-off's parent falls by design, and a price that the exchange has set is not in doubt."""
    opening = day.opening
    if security in opening.excluded or security in opening.set_prices:
        return False
    priced = day.step.start.get(security) and day.step.prices.counted.get(security)
    return bool(priced) and all(each.parent != security for each in opening.spin_offs)


def price_moves(day: CheckedDay) -> Iterator[Finding]:
    if not day.today.securities:
        return
    acted = (security for security, effect in day.opening.effects.items() if effect.factor != 1)
    for security in sorted({*day.moved, *acted, *day.book.facts_on.get(day.date, ())}):
        if is_judged(day, security) and all(each.security != security for each, _ in actions_inside(day)):
            start, close = day.step.start[security], day.step.prices.counted[security]
            if found := (
                _already_in_price(day, security, start, close)
                or split_as_shares(day, security, start, close)
                or _jump(day, security, start, close)
            ):
                yield found


def _already_in_price(
    day: CheckedDay, security: SecurityId, start: Decimal, close: Decimal
) -> Finding | None:
    """The close is where it would be without one of the day's issues."""
    for action in reversed(day.book.actions_due(day.date)):
        if action.security != security or not isinstance(terms := action.terms, Issue):
            continue
        effect = day.opening.effects.get(security)
        if effect is None:
            return None
        rights = effect.split.inverse().of(1 / effect.factor)
        ratio = rights if isinstance(terms, RightsIssue) else terms.ratio().of(Decimal(1))
        if distance(ratio) > LEAST_ISSUE and bears_out(close / start, ratio, day.limits.tolerance):
            return day.finding_on(
                security,
                "counted-twice",
                (action.id, start, close),
                f"The {terms.noun()} {action.id} takes {day.ticker(security)} from {money(effect.previous)} "
                f"to a start price of {money(start)} on {day.date}, but it closes at {money(close)}. Is the "
                "action already in the prices, recorded twice, or on the wrong day?",
                f"If so, withdraw it with {command(f'cancel-action {quote(action.id)}')}.",
                abs(close / start - 1),
            )
    return None


def _jump(day: CheckedDay, security: SecurityId, start: Decimal, close: Decimal) -> Finding | None:
    move, limits = close / start, day.limits
    if abs(move - 1) <= min(limits.least_jump, limits.jump):
        return None
    usual, split = _usual_move(day, security), like_a_split(move, limits.tolerance)
    if abs(move - 1) <= limits.jump:
        own = min(distance(move), distance(move, _market_move(day)))
        if own <= usual * float(limits.times_usual) / (2 if split else 1):
            return None
    question, advice = _cause(day, security, close, split)
    said = jump_sentence(day.ticker(security), day.date, start, close)
    said += f" Its usual move is {percent(round_half_up(Decimal(usual), 3))}.{question}"
    return day.finding_on(security, "jump", (start, close), said, advice, max(move, 1 / move) - 1)


def _cause(day: CheckedDay, security: SecurityId, close: Decimal, split: Fraction | None) -> tuple[str, str]:
    name = day.argument(security)

    def correct(on: date) -> str:
        return command(f"record-price {name} --date {on} --last PRICE --correct")

    trades = [each for each in day.recent.back(DAYS_FOR_USUAL) if security in each.lasts][:2]
    if security in day.opening.effects:
        ids = [each.id for each in day.book.actions_due(day.date) if each.security == security]
        if ids:
            return f" Are the terms of {' and '.join(ids)} right?", (
                f"Withdraw a wrong action with {command(f'cancel-action {quote(ids[-1])}')}, or correct "
                f"the price with {correct(day.date)}."
            )
    if len(trades) == 2 and bears_out(
        day.step.start[security] / close,
        trades[0].lasts[security] / trades[1].lasts[security],
        day.limits.tolerance,
    ):
        return f" That undoes its move on {trades[0].date}.", (
            f"If that day's price is wrong, correct it with {correct(trades[0].date)}."
        )
    advice = f"Correct a wrong price with {correct(day.date)}"
    if not split:
        return "", f"{advice}."
    new, old = split.numerator, split.denominator
    return f" Is a {'reverse ' * (split < 1)}split ({new}:{old}) missing?", (
        f"{advice}, or record the split with "
        f"{command(f'apply-split {name} --ex-date {day.date} --new-shares {new} --old-shares {old}')}."
    )


def _usual_move(day: CheckedDay, security: SecurityId) -> float:
    """From trade to trade. The largest tenth are left out: they are ex-dates, news and earlier slips."""
    lasts = [last for each in day.recent.back(DAYS_FOR_USUAL) if (last := each.lasts.get(security))]
    moves = sorted(distance(*pair) for pair in pairwise(lasts))
    kept = moves[: len(moves) * 9 // 10]
    # Of normal moves, the mean of the smallest nine tenths is two thirds of the deviation.
    return (1.5 * sum(kept) + USUAL_MOVE * WEIGHT_OF_USUAL) / (len(kept) + WEIGHT_OF_USUAL)


def _market_move(day: CheckedDay) -> Decimal:
    start, close = day.step.start, day.step.prices.close
    moves = [close[each] / start[each] for each in day.today.lasts if start.get(each) and close.get(each)]
    return median(moves) if len(moves) >= 5 else Decimal(1)
