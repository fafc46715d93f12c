"""The exchange's rulings that are in force, with who gave each and why."""

import datetime as dt
from dataclasses import dataclass

from domain.derivative_series.class_events import RulingGiven
from projections.queries.audit import source_events
from projections.series_sentences import order_detail, ruling_subject
from projections.tables import event_index
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class GivenRuling:
    id: str
    effective_date: dt.date
    subject: str
    type: str
    terms: str
    section: str
    actor: str
    reason: str


def rulings(view: View) -> Answer[GivenRuling]:
    book, rows = view.book, {}
    for each in source_events.standing(view, event_index.c.topic == RulingGiven.topic):
        if (
            isinstance(each.event, RulingGiven)
            and (ruling := each.event.ruling).id in book.derivatives.rulings
        ):
            order, day, stamp = ruling.order, ruling.effective_on, each.envelope.command
            described = (order.type_name(), order_detail(order, book, day), order.rule())
            rows[ruling.id] = GivenRuling(
                ruling.id, day, ruling_subject(ruling, book), *described, stamp.actor, stamp.reason
            )
    return view.answer(GivenRuling, sorted(rows.values(), key=lambda row: row.effective_date))
