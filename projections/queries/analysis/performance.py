"""Return, risk and turnover over a period."""

import datetime as dt
from dataclasses import dataclass, field
from decimal import Decimal
from operator import sub

from domain.calculation.attribution import prices_of
from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import market_value
from domain.index.adjustments import Rebase
from domain.index.aggregate import Index
from domain.values import ZERO, Amounts, Refusal, tidy
from projections.queries.analysis.period import Closes, closes_of, replayed
from projections.queries.analysis.statistics import daily_returns, drawdowns, total_return, yearly_deviation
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
    turnover: Decimal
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
    rows = []
    for code in (view.definition(each).index_code for each in codes):
        own = variant_of(view, code, variant)
        closes = closes_of(view, code, own, start, end)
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
                turnover=_turnover(view, code, days[0], days[-1]),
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


def _turnover(view: View, code: str, first: dt.date, last: dt.date) -> Decimal:
    """Half the sum of the changes in weight, from each close to the next opening."""
    total, shares, closes = ZERO, Amounts(), Amounts()
    for _, day in replayed(view, code, first, last):
        today = day.indices.get(code)
        held = today.counted() if today else {}
        if today and held and day.date > first and today.links is None and not today.base_value:
            view.notes.append(f"{code} starts again at its base value on {day.date}. {_IN_THE_RETURN}")
        if today and shares and held and not _is_as_it_closed(today, day):
            before, after = _weights(shares, closes), _weights(held, _start_prices(today, day))
            total += sum(abs(after.get(each, ZERO) - before.get(each, ZERO)) for each in {*before, *after})
        shares, closes = dict(held), prices_of(day, "gross", today.rules) if today else {}
    return tidy(round(total / 2, 24))  # Beyond that is only what is left of a third in the working digits.


def _is_as_it_closed(today: IndexDay, day: ClosedDay) -> bool:
    return today.kept and not today.excluded and today.counted().keys().isdisjoint(day.opening.effects)


def _start_prices(today: IndexDay, day: ClosedDay) -> Amounts:
    """The divisor method counts a share less its tender offer until it trades."""
    discounts = day.opening.discounts if today.rules.method == "divisor" else {}
    return day.start | {security: day.start[security] - part for security, part in discounts.items()}


def _weights(shares: Amounts, prices: Amounts) -> Amounts:
    total = market_value(shares, prices)
    return {security: q * prices[security] / total for security, q in shares.items()} if total else {}
