"""How a series came by its terms: step by step."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from domain.contracts.underlyings import spelled_basket, underlying_name
from domain.derivative_series.decisions import SeriesAdjusted, SeriesSettled
from domain.derivative_series.events import SeriesListed
from domain.derivative_series.terms import SeriesTerms
from domain.envelope import Recorded
from domain.values import Refusal, figure, tidy
from projections.queries.audit.trail import LoggedEvent
from projections.queries.derivatives.notice import remark
from projections.queries.derivatives.series import SeriesOutline, answering_day
from projections.queries.derivatives.source_events import events_behind, in_force
from projections.view import Answer, View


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
class SeriesExplanation(SeriesOutline):
    date: dt.date
    position: int
    steps: Answer[SeriesStep]
    events: Answer[LoggedEvent]


def history(view: View, name: str, day: dt.date | None = None) -> Answer[SeriesStep]:
    series = view.book.derivatives.find(name, day)
    return view.answer(SeriesStep, _steps(view, in_force(view, series, dt.date.max)))


def explain_series(view: View, name: str, day: dt.date | None = None) -> SeriesExplanation:
    series = view.book.derivatives.find(name, day)
    listed_on = series.listing.listed_on
    if day and day < listed_on:
        raise Refusal(f"{series.name} was not listed on {day}: its first day is {listed_on}.")
    on = min(max(answering_day(view, day) or listed_on, listed_on), series.expiry)
    terms, own = series.terms_on(on), in_force(view, series, on)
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
        events=events_behind(view, series, own),
    )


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
            basket=spelled_basket(terms, view.book, day),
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
            case SeriesAdjusted():
                for before, step in event.in_turn():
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
            case SeriesSettled():
                yield replace(
                    row(each, event.terms, "settlement", event.section),
                    inputs=_spelled(fixing=event.fixing, value=event.value, volatility=event.volatility),
                    references=event.ruling.id if event.ruling else None,
                )


def _spelled(**inputs: Decimal | None) -> str | None:
    return ", ".join(f"{name} {figure(value)}" for name, value in inputs.items() if value is not None) or None
