"""Each event that a user causes gives some facts a new version, or withdraws them.

Reversing a command, telling an old row from a correction, and showing old and new values all start here.
"""

from collections.abc import Hashable, Mapping
from functools import cache

from domain.constituent import events as constituent
from domain.derivative_series import class_events, trades
from domain.derivative_series import events as series
from domain.envelope import event_types
from domain.index import events as index
from domain.index.decisions import IndexCapped
from domain.oversight import checking
from domain.oversight.open_items import OpenItemRaised, OpenItemResolved
from domain.segment.events import SegmentAssigned, SegmentAssignmentWithdrawn
from domain.trading_day import events as day
from domain.trading_day.quotes import Quote
from domain.trading_day.series_prices import SeriesPricesRecorded, SeriesPricesWithdrawn
from domain.values import DecisionWithdrawn, Event, Record, Stage

KINDS: dict[str, tuple[type[Event], ...]] = {
    "listing": (constituent.SecurityListed, constituent.ListingWithdrawn),
    "change of facts": (constituent.FactsChanged, constituent.FactsChangeCancelled),
    "list of shareholders": (constituent.ShareholdersRecorded, constituent.ShareholdersWithdrawn),
    "note of adjusted prices": (constituent.AdjustedPricesNoted,),
    "action": (constituent.ActionEvent, constituent.ActionCancelled),
    "definition": (index.IndexDefined, index.DefinitionWithdrawn),
    "methodology": (index.MethodologyChanged, index.MethodologyWithdrawn),
    "composition": (index.IndexRebalanced, index.RebalanceCancelled),
    "adjustment": (index.IndexAdjusted, index.AdjustmentCancelled),
    "override": (index.ReviewOverridden,),
    "capping by hand": (IndexCapped, DecisionWithdrawn),
    "segment": (SegmentAssigned, SegmentAssignmentWithdrawn),
    "series": (series.SeriesListed, series.SeriesListingCancelled),
    "listing table": (class_events.ListingTableSet,),
    "ruling": (class_events.RulingGiven,),
    "trade": (trades.ContractsRecorded, trades.TradeCancelled),
    "price": (day.PricesRecorded, day.PricesWithdrawn),
    "price of a series": (SeriesPricesRecorded,),
    "rate": (day.RateRecorded, day.RateWithdrawn),
    "calendar": (day.ClosureRecorded, day.ClosureCancelled, day.DayOpened, day.OpeningWithdrawn),
    "expiry weekday": (day.ExpiryWeekdaySet, day.ExpiryWeekdayWithdrawn),
    "accepted item": (OpenItemResolved, OpenItemRaised),
    "accepted finding": (checking.FindingAccepted, checking.AcceptanceWithdrawn),
    "setting": (checking.ClosePolicySet, checking.ThresholdsSet),
}
"""The kinds of fact, each with the events that give or withdraw one."""

Versions = Mapping[Hashable, object]
"""By what tells a fact from the others of its kind in the aggregate. None is a withdrawal."""
Cells = dict[tuple[Hashable, ...], object]


@cache
def kind_of(topic: str) -> str | None:
    known = event_types().get(topic, Event)
    return next((kind for kind, types in KINDS.items() if issubclass(known, types)), None)


@cache
def topics_of(kind: str) -> list[str]:
    return [topic for topic in event_types() if kind_of(topic) == kind]


def versions(event: Event) -> Versions:
    return _of_security(event) or _of_index(event) or _of_series(event) or _of_day(event) or _of_people(event)


def _of_security(event: Event) -> Versions:
    match event:
        case constituent.SecurityListed():
            return {(): event.listing}
        case constituent.ListingWithdrawn():
            return {(): None}
        case constituent.FactsChanged():
            return {event.effective_on: event.facts}
        case constituent.ShareholdersRecorded():
            return {event.as_of: {each.holder: each for each in event.register}}
        case constituent.FactsChangeCancelled() | constituent.ShareholdersWithdrawn():
            return {event.effective(): None}
        case constituent.AdjustedPricesNoted():
            return {(): {"prices": tuple(span.spelled() for span in event.spans)} if event.spans else None}
        case constituent.ActionEvent():
            return {event.action.id: event.action}
        case constituent.ActionCancelled():
            return {event.id: None}
        case SegmentAssigned():
            return {(event.security, event.effective_on): {"segment": event.segment}}
        case SegmentAssignmentWithdrawn():
            return {(event.security, event.effective_on): None}
    return {}


def _of_index(event: Event) -> Versions:
    match event:
        case index.IndexDefined():
            return {(): event.definition}
        case index.DefinitionWithdrawn():
            return {(): None}
        case index.MethodologyChanged():
            return {event.effective_on: event.rulebook}
        case index.IndexRebalanced():
            return {event.effective(): event.composition}
        case index.MethodologyWithdrawn() | index.RebalanceCancelled():
            return {event.effective_on: None}
        case index.IndexAdjusted():
            return {event.adjustment.id: event.adjustment}
        case index.AdjustmentCancelled():
            return {event.id: None}
        case index.ReviewOverridden(override=override):
            return {(override.security, override.cut_off): None if override.verdict == "rule" else override}
        case IndexCapped() if event.stage() is Stage.CAPPING_BY_HAND:
            return {(event.decided_on, event.slot()): {"factors": event.factors}}
        case DecisionWithdrawn() if event.slot.startswith(Stage.CAPPING_BY_HAND):
            return {(event.decided_on, event.slot): None}
    return {}


def _of_series(event: Event) -> Versions:
    match event:
        case series.SeriesListed():
            return {(): event.listing}
        case series.SeriesListingCancelled():
            return {(): None}
        case class_events.ListingTableSet(table=table):
            gone = isinstance(event, class_events.ListingTableWithdrawn)
            return {table.effective_date: None if gone else table}
        case class_events.RulingGiven(ruling=ruling):
            return {ruling.id: None if isinstance(event, class_events.RulingCancelled) else ruling}
        case trades.ContractsRecorded():
            return {event.trade.id: event.trade}
        case trades.TradeCancelled():
            return {event.id: None}
        case SeriesPricesRecorded():
            gone = isinstance(event, SeriesPricesWithdrawn)
            given = ((series, *cell) for series, row in event.quotes.items() for cell in row.given().items())
            return {(series, cell): None if gone else {cell: value} for series, cell, value in given}
    return {}


def _of_day(event: Event) -> Versions:
    match event:
        case day.PricesRecorded():
            return dict(event.quotes.by_security().items())
        case day.PricesWithdrawn():
            return dict.fromkeys(event.rows_of)
        case day.RateRecorded():
            return {event.currency: {"rate": event.rate}}
        case day.RateWithdrawn():
            return {event.currency: None}
        case day.ClosureRecorded() | day.ClosureCancelled() | day.DayOpened():
            return {(): {"open": not isinstance(event, day.ClosureRecorded)}}
        case day.ExpiryWeekdaySet():
            return {(): {"weekday": event.weekday}}
        case day.OpeningWithdrawn() | day.ExpiryWeekdayWithdrawn():
            return {(): None}
    return {}


def _of_people(event: Event) -> Versions:
    match event:
        case OpenItemResolved(accepted=True) | checking.FindingAccepted():
            return {(): {"accepted": True}}
        case OpenItemRaised() | checking.AcceptanceWithdrawn():
            return {(): None}
        case checking.ClosePolicySet():
            return {"policy": {"policy": event.policy}}
        case checking.ThresholdsSet():
            return {name: {name: value} for name, value in event.thresholds.items()}
    return {}


def cells(value: object, path: tuple[Hashable, ...] = ()) -> Cells:
    """A version taken apart, down to what one cell of a file would hold. Empty cells are left out."""
    if isinstance(value, Record):
        tag = value.__struct_config__.tag_field
        value = ({tag: value.__struct_config__.tag} if tag else {}) | value.given()
    elif isinstance(value, Quote):
        value = value._asdict()
    if not isinstance(value, dict):
        return {} if value is None else {path: value}
    return {at: cell for name, part in value.items() for at, cell in cells(part, (*path, name)).items()}
