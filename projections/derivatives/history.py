"""How a series came by its terms: step by step, and with the events behind each."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from domain.constituent import ActionAmended, ActionAnnounced
from domain.derivatives.classes import CLASS, ListingTableSet, RulingGiven
from domain.derivatives.decisions import SeriesAdjusted, SeriesSettled
from domain.derivatives.listing_events import SeriesListed
from domain.derivatives.series import DerivativeSeries
from domain.derivatives.terms import SeriesTerms, underlying_name
from domain.envelope import Recorded
from domain.errors import Refusal
from domain.events import SecurityId
from domain.numbers import figure, tidy
from domain.trading_day import PricesRecorded, RateRecorded
from projections.derivatives.notice import remark
from projections.derivatives.series import answering_day
from projections.queries import grounds
from projections.queries.trail import LoggedEvent, logged
from projections.tables import event_index
from projections.view import Answer, View

_C = event_index.c


@dataclass(frozen=True, slots=True, kw_only=True)
class SeriesStep:
    date: dt.date
    cause: str
    section: str
    inputs: str | None = None
    factor: Decimal | None = None
    old_designation: str | None = None
    designation: str
    old_strike: Decimal | None = None
    strike: Decimal | None
    old_size: Decimal | None = None
    contract_size: Decimal
    old_contracts_factor: Decimal | None = None
    contracts_factor: Decimal
    expiry: dt.date
    basket: str | None
    note: str | None = None
    references: str | None = None
    """The ids of the actions, or of the ruling."""
    event: int
    """The position at which it was decided."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SeriesExplanation:
    series: str
    date: dt.date
    designation: str
    underlying: str
    type: str
    strike: Decimal | None
    contract_size: Decimal
    contracts_factor: Decimal
    expiry: dt.date
    position: int
    steps: Answer[SeriesStep]
    events: Answer[LoggedEvent]


def history(view: View, name: str, day: dt.date | None = None) -> Answer[SeriesStep]:
    series = view.book.derivatives.find(name, day)
    return view.answer(SeriesStep, _steps(view, _in_force(view, series, dt.date.max)))


def explain_series(view: View, name: str, day: dt.date | None = None) -> SeriesExplanation:
    series = view.book.derivatives.find(name, day)
    listed_on = series.listing.listed_on
    if day and day < listed_on:
        raise Refusal(f"{series.name} was not listed on {day}: its first day is {listed_on}.")
    on = min(max(answering_day(view, day) or listed_on, listed_on), series.expiry)
    terms, own = series.terms_on(on), _in_force(view, series, on)
    behind, child = list(own), series
    while child.listing.parent:  # A series that a demerger made has its strike from its parent's.
        parent = view.book.derivatives.series[child.listing.parent]
        behind, child = behind + _in_force(view, parent, child.listing.listed_on), parent
    events = {each.position: logged(each, view.book) for each in (*behind, *_grounds(view, child, behind))}
    return SeriesExplanation(
        series=series.name,
        date=on,
        designation=terms.designation,
        underlying=underlying_name(view.book, terms.underlying, on),
        type=series.listing.type,
        strike=terms.strike,
        contract_size=terms.contract_size,
        contracts_factor=tidy(terms.contracts_factor),
        expiry=terms.expiry,
        position=view.position,
        steps=view.answer(SeriesStep, _steps(view, own)),
        events=view.answer(LoggedEvent, (row for _, row in sorted((events | _prices(view, behind)).items()))),
    )


def _in_force(view: View, series: DerivativeSeries, through: dt.date) -> list[Recorded]:
    """Its listing, adjustments and settlement in turn, without those that were replaced or withdrawn."""
    recorded = grounds.standing(view, _C.aggregate == SeriesListed.aggregate, _C.key == str(series.id))
    listing = [each for each in recorded if isinstance(each.event, SeriesListed)][-1]
    decided = (each for each in (*series.history(), series.settled) if each and each.day <= through)
    return [listing, *(next(each for each in reversed(recorded) if each.event == event) for event in decided)]


def _steps(view: View, recorded: list[Recorded]) -> Iterator[SeriesStep]:
    def row(at: Recorded, terms: SeriesTerms, cause: str, section: str) -> SeriesStep:
        day = at.event.effective()
        return SeriesStep(
            date=day,
            cause=cause,
            section=section,
            designation=terms.designation,
            strike=terms.strike,
            contract_size=terms.contract_size,
            contracts_factor=tidy(terms.contracts_factor),
            expiry=terms.expiry,
            basket=terms.spelled_basket(view.book, day),
            event=at.position,
        )

    for each in recorded:
        match event := each.event:
            case SeriesListed(listing=listing):
                section = "A.2.2.7, alternative 3" if listing.parent else "A.2.1.17"
                parent = listing.parent and view.book.derivatives.series[listing.parent]
                note = f"Split from {parent.name}." if parent else None
                yield replace(
                    row(each, listing.terms, "listing", section),
                    inputs=_spelled(close=listing.listed_at),
                    note=note,
                )
            case SeriesAdjusted(before=before):
                for step in event.steps:
                    yield replace(
                        row(each, step.after, step.cause, step.section),
                        inputs=_spelled(**step.inputs),
                        factor=step.factor,
                        old_designation=before.designation,
                        old_strike=before.strike,
                        old_size=before.contract_size,
                        old_contracts_factor=tidy(before.contracts_factor),
                        note=remark(event, before, step, view.book),
                        references=", ".join(step.actions) or step.ruling,
                    )
                    before = step.after
            case SeriesSettled():
                yield replace(
                    row(each, event.terms, "settlement", event.section),
                    inputs=_spelled(fixing=event.fixing, value=event.value, volatility=event.volatility),
                    references=event.ruling.id if event.ruling else None,
                )


def _spelled(**inputs: Decimal | None) -> str | None:
    return ", ".join(f"{name} {figure(value)}" for name, value in inputs.items() if value is not None) or None


def _grounds(view: View, series: DerivativeSeries, own: list[Recorded]) -> Iterator[Recorded]:
    """The actions, rates, rulings and listing table behind the steps, each as it was last recorded."""
    book, events = view.book, [each.event for each in own]
    steps = [step for event in events if isinstance(event, SeriesAdjusted) for step in event.steps]
    actions = [book.actions[each] for step in steps for each in step.actions]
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
        grounds.standing(view, relevant),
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
                row = logged(each, view.book)
                source = each.event.source_of(security)
                found[each.position] = (
                    replace(row, source=str(source), source_sha256=source.sha256) if source else row
                )
    return found
