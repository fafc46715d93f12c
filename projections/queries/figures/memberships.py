"""The indices that hold a security on a day."""

import datetime as dt
from typing import NamedTuple

from projections.queries.figures.composition import Member, composition
from projections.view import View


class Membership(NamedTuple):
    code: str
    name: str
    member: Member


def memberships(view: View, ticker: str, day: dt.date) -> list[Membership]:
    """`ticker` is its name on that closed day."""
    return [
        Membership(code, index.definition.name, member)
        for code, index in view.book.indices.items()
        if index.definition.base_date <= day
        for member in composition(view, code, day)
        if member.ticker == ticker
    ]
