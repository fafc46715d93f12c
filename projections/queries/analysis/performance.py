"""Return, risk and turnover over a period."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from operator import sub

from domain.calculation.attribution import prices_of, start_prices_of
from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import market_value
from domain.calculation.step import step
from domain.index.adjustments import Rebase
from domain.index.aggregate import Index
from domain.values import ZERO, Amounts, Refusal, tidy
from projections.queries.analysis.period import Closes, closes_of
from projections.queries.analysis.statistics import daily_returns, drawdowns, total_return, yearly_deviation
from projections.queries.narrowing import indices_before
from projections.replay import trading_days
from projections.variants import variant_of
from projections.view import Answer, View

_IN_THE_RETURN = "That step counts as a return."


@dataclass(frozen=True, slots=True, kw_only=True)
class Performance:
    index: str
    variant: str
    first_day: dt.date
    last_day: dt.date
    return_: Decimal = field(metadata={"alias": "return"})
    """The column is named `return`."""
    volatility: Decimal | None
    """A year's. None with fewer than three levels."""
    max_drawdown: Decimal
    turnover: Decimal = field(metadata={"unit": "fraction"})
    """One way, as a fraction of the index, over the whole period."""
    tracking_error: Decimal | None


def performance(
    view: View,
    codes: list[str],
    start: dt.date | None,
    end: dt.date | None,
    variant: str | None,
    against: str | None,
) -> Answer[Performance]:
    rows, codes = [], [view.definition(each).index_code for each in codes]
    of_each = {code: closes_of(view, code, variant, start, end) for code in codes}
    turnovers = _turnovers(view, of_each)
    for code in codes:
        own, closes = variant_of(view, code, variant), of_each[code]
        days, levels = list(closes), list(closes.values())
        note_rebasings(view, view.book.indices[code], closes)
        theirs = against and closes_beside(view, against, own, code, closes, variant)
        rows.append(
            Performance(
                index=code,
                variant=own,
                first_day=days[0],
                last_day=days[-1],
                return_=total_return(levels),
                volatility=yearly_deviation(daily_returns(levels)),
                max_drawdown=min(drawdowns(levels)),
                turnover=turnovers[code],
                tracking_error=tracking_error(closes, theirs) if theirs else None,
            )
        )
    if len({(row.first_day, row.last_day) for row in rows}) > 1:
        view.notes.append("These indices have levels for different days. Compare them with --from and --to.")
    return view.answer(Performance, rows)


def closes_beside(
    view: View, against: str, own: str, name: str, closes: Closes, variant: str | None
) -> Closes:
    """The other index's levels on the days of `closes`: of the same variant, if it has that."""
    other = view.definition(against)
    wanted = variant or (own if own in other.variants.split(",") else variant_of(view, against, None))
    if wanted != own:
        view.notes.append(
            f"{other.index_code} has no {own} level, so {name} is held against its {wanted} level."
        )
    theirs = closes_of(view, against, wanted, None, None)
    if not (common := {day: level for day, level in theirs.items() if day in closes}):
        raise Refusal(
            f"{name} and {other.index_code} have no day in common. The levels of {name} in the period run "
            f"from {min(closes)} through {max(closes)}, and those of {other.index_code} from {min(theirs)} "
            f"through {max(theirs)}."
        )
    note_rebasings(view, view.book.indices[other.index_code], common)
    return common


def note_rebasings(view: View, index: Index, closes: Closes) -> None:
    first, last = min(closes), max(closes)
    for each in index.adjustments.values():
        if isinstance(each, Rebase) and first < each.effective_on <= last:
            said = f"{index.code} was set to a base value on {each.effective_on}. {_IN_THE_RETURN}"
            view.notes += [said] * (said not in view.notes)


def tracking_error(closes: Closes, theirs: Closes) -> Decimal | None:
    ours = daily_returns(closes[day] for day in theirs)
    return yearly_deviation(list(map(sub, ours, daily_returns(theirs.values()))))


def _turnovers(view: View, closes: dict[str, Closes]) -> dict[str, Decimal]:
    """Half the sum of the changes in weight, from each close to the next opening. One replay serves all."""
    periods = {code: (min(own), max(own)) for code, own in closes.items()}
    if not periods:
        return {}
    start, end = min(first for first, _ in periods.values()), max(last for _, last in periods.values())
    book, state = indices_before(view, start, *periods)
    totals, eves = dict.fromkeys(periods, ZERO), dict.fromkeys(periods, (Amounts(), Amounts()))
    for quotes in trading_days(book, view.prices, start, end):
        day = step(state, book, quotes)
        for code in (code for code, (first, last) in periods.items() if first <= day.date <= last):
            today, (shares, prices) = day.indices.get(code), eves[code]
            held = today.counted() if today else {}
            starts = today and held and today.links is None and not today.base_value
            if starts and day.date > periods[code][0]:
                view.notes.append(f"{code} starts again at its base value on {day.date}. {_IN_THE_RETURN}")
            if today and shares and held and not _is_as_it_closed(today, day):
                was, now = _weights(shares, prices), _weights(held, start_prices_of(day, today.rules))
                totals[code] += sum(abs(now.get(each, ZERO) - was.get(each, ZERO)) for each in {*was, *now})
            eves[code] = dict(held), prices_of(day, "gross", today.rules) if today else {}
    # Beyond that is only what is left of a third in the working digits.
    return {code: tidy(round(total / 2, 24)) for code, total in totals.items()}


def _is_as_it_closed(today: IndexDay, day: ClosedDay) -> bool:
    return today.kept and not today.excluded and today.counted().keys().isdisjoint(day.opening.effects)


def _weights(shares: Amounts, prices: Amounts) -> Amounts:
    total = market_value(shares, prices)
    return {security: q * prices[security] / total for security, q in shares.items()} if total else {}
