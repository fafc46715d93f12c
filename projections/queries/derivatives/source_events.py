"""The events that a series has its terms from: its own decisions, and the facts behind them."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

from domain.constituent.events import ActionAmended, ActionAnnounced
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.class_events import CLASS, ListingTableSet, RulingGiven
from domain.derivative_series.decisions import SeriesAdjusted, SeriesSettled
from domain.derivative_series.events import SeriesListed
from domain.envelope import Recorded
from domain.trading_day.events import PricesRecorded, RateRecorded
from domain.values import SecurityId
from projections.queries.audit import source_events
from projections.queries.audit.trail import LoggedEvent, logged
from projections.tables import event_index
from projections.view import Answer, View

_C = event_index.c


def events_behind(view: View, series: DerivativeSeries, own: list[Recorded]) -> Answer[LoggedEvent]:
    """`own` are its decisions. A series that a demerger made has its strike from its parent's too."""
    behind = list(own)
    while series.listing.parent:
        parent = view.book.derivatives.series[series.listing.parent]
        behind, series = behind + in_force(view, parent, series.listing.listed_on), parent
    events = {each.position: logged(each, view) for each in (*behind, *_facts(view, series, behind))}
    return view.answer(LoggedEvent, (row for _, row in sorted((events | _prices(view, behind)).items())))


def in_force(view: View, series: DerivativeSeries, through: dt.date) -> list[Recorded]:
    """Its listing, adjustments and settlement in turn, without those that were replaced or withdrawn."""
    recorded = source_events.standing(view, _C.aggregate == SeriesListed.aggregate, _C.key == str(series.id))
    listing = [each for each in recorded if isinstance(each.event, SeriesListed)][-1]
    decided = (each for each in (*series.history(), series.settled) if each and each.day <= through)
    return [listing, *(next(each for each in reversed(recorded) if each.event == event) for event in decided)]


def _facts(view: View, series: DerivativeSeries, own: list[Recorded]) -> Iterator[Recorded]:
    """The actions, rates, rulings and listing table behind the steps, each as it was last recorded."""
    book, events = view.book, [each.event for each in own]
    steps = [step for event in events if isinstance(event, SeriesAdjusted) for step in event.steps]
    actions = [book.actions[each] for step in steps for each in step.actions if each in book.actions]
    rulings = {step.ruling for step in steps}
    for settled in (event for event in events if isinstance(event, SeriesSettled)):
        rulings.update(ruling.id for ruling in (settled.ruling, *settled.set_prices) if ruling)
    rates = {(each.terms.given().get("currency"), book.calendar.shift(each.ex_date, -1)) for each in actions}
    keys = {str(action.security) for action in actions}
    relevant = (
        ((_C.aggregate == "Constituent") & _C.key.in_(keys))
        | ((_C.topic == RateRecorded.topic) & _C.effective_on.in_({day for _, day in rates}))
        | (_C.topic == RulingGiven.topic)
        | ((_C.topic == ListingTableSet.topic) & (_C.key == str(series.listing.terms.underlying)))
    )
    found: dict[object, Recorded] = {}
    for each in sorted(
        source_events.standing(view, relevant),
        key=lambda each: isinstance(each.event, ListingTableSet) and each.event.effective().toordinal(),
    ):
        match event := each.event:
            case ActionAnnounced() | ActionAmended() if event.action in actions:
                found["action", event.action.id] = each
            case RateRecorded() if (event.currency, event.day) in rates:
                found[event.currency, event.day] = each
            case RulingGiven() if event.ruling.id in rulings:
                found["ruling", event.ruling.id] = each
            case ListingTableSet() if (
                series.listing.listed_at and event.effective() <= series.listing.listed_on
            ):
                found[CLASS] = each
    yield from found.values()


def _prices(view: View, own: list[Recorded]) -> dict[int, LoggedEvent]:
    """Every event with a price that was used, corrections too, each with the share's own file and row."""
    used: set[tuple[SecurityId, dt.date]] = set()
    for event in (each.event for each in own):
        if isinstance(event, SeriesAdjusted):
            used.update((vwap.security, vwap.day) for vwap in event.vwaps)
        elif isinstance(event, SeriesSettled):
            used.update((security, event.day) for security in event.prices)
    found = {}
    for security, day in sorted(used):
        for each in view.prices.events(day, day):
            if isinstance(each.event, PricesRecorded) and security in each.event.quotes.securities:
                row = logged(each, view)
                source = each.event.source_of(security)
                found[each.position] = (
                    replace(row, source=str(source), source_sha256=source.sha256) if source else row
                )
    return found
