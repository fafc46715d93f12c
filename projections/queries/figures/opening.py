"""An index's members as a day opens, also for the next day to close. It replays from the last checkpoint."""

import datetime as dt

from domain.calculation.prices import start_prices
from domain.calculation.state import State
from domain.calculation.step import open_day
from domain.values import ONE, ZERO, Refusal, tidy
from projections.openings import Start, starts
from projections.queries.figures.composition import OpeningMember, heaviest_first, why_no_members
from projections.queries.figures.described import descriptions, free_floats_of
from projections.view import Answer, View


class Opened:
    """Every index at the opening of `day`. It uses up `state`, which is that of the close before."""

    def __init__(self, view: View, state: State, day: dt.date) -> None:
        self._view = view
        self.held = {code: dict(each.basket.shares) for code, each in state.indices.items()}
        self.day = open_day(state, view.book, day)
        if faults := self.day.opening.faults:
            raise Refusal(f"{day} cannot open on the facts that are recorded.", *faults)
        self._described = descriptions(view, day)

    def members(self, code: str) -> list[tuple[OpeningMember, Start]]:
        """Those that have left come last, with no shares."""
        index, day = self.day.indices[code], self.day.date
        basket, prices = index.state.basket, start_prices(self.day.opening).under(index.rules).counted
        values = {security: q * prices[security] for security, q in index.counted().items()}
        total, free_float = sum(values.values(), ZERO), free_floats_of(self._view, code, day)
        found = {}
        for start in starts(index, self.day, self.held.get(code, {})):
            security, about = start.security, self._described[start.security]
            value = values.get(security, ZERO)
            member = OpeningMember(
                date=day,
                ticker=about.ticker,
                isin=about.isin,
                name=about.name,
                shares=start.shares,
                capping_factor=tidy(basket.shares[security] / basket.uncapped[security])
                if start.shares
                else ONE,
                price=start.price,
                weight=tidy(value / total) if value else ZERO,
                treatment=start.treatment,
                free_float=free_float(security, about),
                market_value=tidy(value),
                currency=about.currency,
                gics=about.gics,
                dividend=start.dividend,
                factor=start.factor,
            )
            found[member] = start
        ordered = sorted(heaviest_first(list(found)), key=lambda member: found[member].change == "removed")
        return [(member, found[member]) for member in ordered]


def opening_composition(view: View, code: str, day: dt.date | None = None) -> Answer[OpeningMember]:
    """By default for the next day to close."""
    definition, day = view.definition(code), _opening_day(view, day)
    code = definition.index_code
    if day <= definition.base_date:
        raise Refusal(f"{code} has no opening on {day}: it starts at the close of {definition.base_date}.")
    opened, members = Opened(view, view.state_before(day), day), []
    if code in opened.day.indices:
        members = [member for member, start in opened.members(code) if start.change != "removed"]
    if not members:
        view.notes.append(why_no_members(code, definition.discontinued_on, day))
    return view.answer(OpeningMember, members)


def _opening_day(view: View, day: dt.date | None) -> dt.date:
    """A day on which the exchange is closed stands for the next opening."""
    last, calendar = view.closed_day(None), view.book.calendar
    following = calendar.shift(last, 1)
    if day is None:
        return following
    if day > following:
        raise Refusal(
            f"The opening of {day} is not known yet: the next day to close is {following}. "
            "`indexledger pro-forma` and `indexledger upcoming` look further ahead."
        )
    if (found := calendar.on_or_after(day)) != day:
        view.notes.append(f"The exchange is closed on {day}. This is the opening after it, of {found}.")
    return found
