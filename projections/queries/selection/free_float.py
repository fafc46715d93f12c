"""Which of a security's holdings restrict its free float, and why."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from domain.calculation.floating import recorded_treasury
from domain.constituent import free_float as rules
from domain.constituent.aggregate import Constituent
from domain.rulebook.model import FreeFloatRule
from domain.values import percent
from projections.tables import share_counts
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class Stake:
    holder: str
    holder_type: str
    holding: Decimal
    restricted: bool
    reason: str | None
    free_float: Decimal
    factor: Decimal


def free_float(
    view: View, security: str, day: dt.date | None = None, rule: FreeFloatRule = "index-methodology"
) -> Answer[Stake]:
    constituent, on = view.security(security, day), day or dt.date.max
    treasury = treasury_part(view, constituent, on) if constituent.registers else None
    measured = rules.measured_free_float(constituent, on, rule, treasury)
    result = (measured, rules.rounded(measured, rule))
    if (dated := rules.register_in_force(constituent, on)) is None:
        return view.answer(Stake, [Stake("(given directly)", "", 1 - measured, measured < 1, None, *result)])
    view.notes.append(f"The shareholders are those of {dated}.")
    if treasury:
        view.notes.append(f"Free float is measured outside the {percent(treasury)} that are in treasury.")
    register = sorted(constituent.registers[dated], key=lambda each: -each.holding)
    why = rules.restrictions(constituent.registers[dated], rule)
    stakes = (
        Stake(e.holder, e.holder_type, e.holding, e.holder in why, why.get(e.holder), *result)
        for e in register
    )
    return view.answer(Stake, stakes)


def treasury_part(view: View, constituent: Constituent, day: dt.date) -> Decimal | None:
    """As calculated, if the day is closed. None if only its list of shareholders counts."""
    recorded, c = recorded_treasury(constituent, day, view.book), share_counts.c
    if recorded is None or not view.book.is_closed(day):
        return recorded
    rows = view.rows(share_counts, c.security == constituent.id, c.date <= day, c.outstanding.is_not(None))
    return Decimal(rows[-1].treasury) / Decimal(rows[-1].outstanding) if rows else recorded
