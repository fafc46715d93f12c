"""Which of a security's holdings restrict its free float, and why."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from domain.constituent import free_float as rules
from domain.rulebook.model import FreeFloatRule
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
    measured = rules.measured_free_float(constituent, on, rule)
    result = (measured, rules.rounded(measured, rule))
    if (dated := rules.register_in_force(constituent, on)) is None:
        return view.answer(Stake, [Stake("(given directly)", "", 1 - measured, measured < 1, None, *result)])
    view.notes.append(f"The shareholders are those of {dated}.")
    register = sorted(constituent.registers[dated], key=lambda each: -each.holding)
    why = rules.restrictions(constituent.registers[dated], rule)
    stakes = (
        Stake(e.holder, e.holder_type, e.holding, e.holder in why, why.get(e.holder), *result)
        for e in register
    )
    return view.answer(Stake, stakes)
