"""What the events of one command have touched, and so what must be calculated and decided again."""

from copy import deepcopy
from dataclasses import dataclass, field
from datetime import date, timedelta

from msgspec.structs import replace

from domain.book import Book
from domain.constituent import events as constituent_events
from domain.constituent.actions import Action
from domain.constituent.actions.exits import Merger
from domain.derivative_series.class_events import ListingTableSet, RulingGiven
from domain.derivative_series.decisions import SeriesEvent
from domain.derivative_series.events import SeriesListed, SeriesListingCancelled
from domain.derivative_series.listing import ListingTable
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.trades import ContractsRecorded, TradeCancelled
from domain.index import events as index_events
from domain.index.adjustments import Rebase
from domain.oversight.approvals import ApprovalEvent
from domain.oversight.checking import CheckingEvent
from domain.oversight.editions import EditionAdopted
from domain.oversight.open_items import OpenItemRaised, OpenItemResolved
from domain.oversight.reversals import CommandReversed
from domain.segment.events import SegmentAssigned
from domain.trading_day import events as day_events
from domain.trading_day.events import DayClosed, PricesRecorded, RateRecorded, TradingDayEvent
from domain.trading_day.exchange import ExchangeEvent, MarketSet
from domain.trading_day.series_prices import SeriesPricesRecorded
from domain.trading_day.tape import TapeEvent
from domain.values import Calendar, Decision, DecisionWithdrawn, Event, SecurityId, SeriesId, month_start

DECIDED_AHEAD = timedelta(days=45)
"""A change of members is capped ahead of its date: by ten trading days at most, with room for closures."""
MONTHS_AHEAD = 4
"""No decision looks further: a review takes effect at the latest in the third month after its cut-off."""


def first_day_in_doubt(event: Event, book: Book) -> date | None:
    """The first day whose figures or decisions may differ. `book` has not yet folded the event.

    A type that is not named here puts in doubt every decision that could look at its date.
    """
    day = event.effective()
    match event:
        case SeriesEvent() | RulingGiven() | ListingTableSet() | SeriesPricesRecorded():
            return None  # No index depends on a series. `Changes` notes which of them to look at again.
        case CommandReversed():
            return None
        case MarketSet():
            return None  # Once there are figures, only the clock may change.
        case TapeEvent() | ApprovalEvent() | OpenItemRaised() | OpenItemResolved() | CheckingEvent():
            return None
        case constituent_events.AdjustedPricesNoted():
            return None
        case Decision() | DecisionWithdrawn():
            return event.decided_on
        case (
            PricesRecorded()
            | day_events.PricesWithdrawn()
            | day_events.CloseWithdrawn()
            | DayClosed()
            | RateRecorded()
            | EditionAdopted()
            | constituent_events.FactsChanged()
            | constituent_events.FactsChangeCancelled()
        ):
            return day
        case constituent_events.ShareholdersRecorded() | index_events.ReviewOverridden() | SegmentAssigned():
            return day
        case constituent_events.SecurityListed():
            known = book.constituents.get(event.security)
            return min(day, known.listing.listed_on) if known else day
        case constituent_events.ActionEvent() | constituent_events.ActionCancelled():
            return min(_first_looked_at(action, book) for action in action_versions(event, book))
        case index_events.IndexDefined():
            restarted = {event.index, *_redefined(event, book)}.intersection(book.indices)
            return min([day, *(book.indices[code].definition.base_date for code in restarted)])
        case index_events.IndexAdjusted(adjustment=new):
            old = book.indices[event.index].adjustments.get(new.id, new)
            return _first_decided_for(min(day, old.effective_on), book)
        case (
            index_events.IndexRebalanced()
            | index_events.RebalanceCancelled()
            | index_events.AdjustmentCancelled()
            | index_events.MethodologyChanged()
        ):
            return _first_decided_for(day, book)
    return month_start(day, -MONTHS_AHEAD)


def _may_change_calendar(event: Event) -> bool:
    of_a_day = isinstance(event, TradingDayEvent | ExchangeEvent)
    return of_a_day and not (event.bulky or isinstance(event, RateRecorded))


def action_versions(
    event: constituent_events.ActionEvent | constituent_events.ActionCancelled, book: Book
) -> list[Action]:
    """The action as it is recorded, if it is, and as the event has it."""
    if isinstance(event, constituent_events.ActionCancelled):
        return [book.actions[event.id]]
    return [*filter(None, [book.actions.get(event.action.id)]), event.action]


def _first_decided_for(day: date, book: Book) -> date:
    """The earliest close whose decisions can look ahead to `day`, however long before it that is."""
    near = day - DECIDED_AHEAD
    far = (each for on, taken in book.decisions.items() if on < near for each in taken.values())
    return min((each.decided_on for each in far if each.effective_on >= day), default=near)


def _first_looked_at(action: Action, book: Book) -> date:
    if not isinstance(action.terms, Merger):
        return action.ex_date
    control = action.terms.control_on
    return min(
        filter(None, (action.ex_date, action.announced_on, control and _first_decided_for(control, book)))
    )


def _drops_rebasing(event: index_events.IndexAdjusted | index_events.AdjustmentCancelled, book: Book) -> bool:
    """The book may keep no trace of it, though series are held for it."""
    id = event.adjustment.id if isinstance(event, index_events.IndexAdjusted) else event.id
    return isinstance(book.indices[event.index].adjustments.get(id), Rebase)


def _redefined(event: index_events.IndexDefined, book: Book) -> set[str]:
    """The index and those that draw on it, unless only its name, ISIN or base value is new."""
    new, known = event.definition, book.indices.get(event.index)
    if known is None:
        return {event.index}
    relabelled = replace(known.definition, name=new.name, isin=new.isin, base_value=new.base_value)
    return set() if relabelled == new else book.family(known)


@dataclass
class Changes:
    since: date | None = None
    """The first day whose figures may differ."""
    securities: set[SecurityId] = field(default_factory=set)
    priced: set[date] = field(default_factory=set)
    """The days that have new or corrected prices."""
    calendar: set[date] = field(default_factory=set)
    """The days that have become trading days, or have ceased to be."""
    emptied: set[date] = field(default_factory=set)
    """The days that have lost all their prices."""
    unclosed: bool = False
    """Days that were closed are so no longer."""
    redefined: set[str] = field(default_factory=set)
    """Indices whose earlier decisions, if they had any, were taken under another definition."""
    actions: list[Action] = field(default_factory=list)
    """Those announced or cancelled, and of an amended one both versions."""
    series: set[SeriesId] = field(default_factory=set)
    trades: set[str] = field(default_factory=set)
    """The ids of those recorded or corrected."""
    series_priced: set[date] = field(default_factory=set)
    """Closed days whose prices of series have changed."""
    rulings: list[Ruling] = field(default_factory=list)
    listing_tables: list[ListingTable] = field(default_factory=list)
    calendar_before: Calendar | None = None
    """The calendar as it was, if the command may have changed it."""

    def restate(self, day: date) -> None:
        if self.since is None or day < self.since:
            self.since = day

    def note(self, event: Event, book: Book) -> None:
        """Call this before the book folds the event."""
        if day := first_day_in_doubt(event, book):
            self.restate(day)
        if self.calendar_before is None and _may_change_calendar(event):
            self.calendar_before = deepcopy(book.calendar)
        match event:
            case ContractsRecorded():
                self.series.add(event.series)
                self.trades.add(event.trade.id)
            case SeriesListed() | SeriesListingCancelled() | TradeCancelled():
                self.series.add(event.series)
            case PricesRecorded(quotes=quotes):
                self.priced.add(quotes.day)
                self.securities.update(quotes.securities if book.is_closed(quotes.day) else ())
            case day_events.PricesWithdrawn():
                self.priced.add(event.day)
                self.securities.update(event.rows_of if book.is_closed(event.day) else ())
                self.emptied.update([event.day] if isinstance(event, day_events.AllPricesWithdrawn) else ())
            case (
                day_events.ClosureRecorded()
                | day_events.ClosureCancelled()
                | day_events.DayOpened()
                | day_events.OpeningWithdrawn()
            ):
                self.calendar.add(event.day)
            case day_events.CloseWithdrawn():
                self.unclosed = True
            case constituent_events.ActionEvent() | constituent_events.ActionCancelled():
                for action in action_versions(event, book):
                    self.actions.append(action)
                    self.securities.update(action.securities())
            case (
                constituent_events.SecurityListed()
                | constituent_events.FactsChanged()
                | constituent_events.FactsChangeCancelled()
            ):
                self.securities.add(event.security)
            case index_events.IndexDefined():
                self.redefined |= _redefined(event, book)
            case index_events.IndexAdjusted() | index_events.AdjustmentCancelled() if _drops_rebasing(
                event, book
            ):
                self.series.update(book.derivatives.by_underlying.get(event.index, ()))
            case SeriesPricesRecorded() if book.is_closed(event.day):
                self.series.update(event.quotes)
                self.series_priced.add(event.day)
            case EditionAdopted():
                self.series.update(book.derivatives.series)
            case RulingGiven():
                self.rulings.append(event.ruling)
            case ListingTableSet():
                self.listing_tables.append(event.table)
