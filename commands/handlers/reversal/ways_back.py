"""For each kind of fact, the events that withdraw it or bring an earlier version back."""

from collections.abc import Hashable, Iterator
from datetime import date
from typing import NamedTuple

from msgspec.structs import replace

from commands.handlers.calendar import needing_open
from commands.handlers.prices.withdrawing import withdraw_rows
from commands.unit_of_work import UnitOfWork
from domain.constituent import events as constituent
from domain.derivative_series import class_events, trades
from domain.derivative_series import events as series
from domain.derivative_series.listing import ListingTable
from domain.index import events as index
from domain.index.decisions import IndexCapped, IndexDecision
from domain.index.orders import Override
from domain.oversight import checking
from domain.oversight.open_items import OpenItemRaised, OpenItemResolved
from domain.segment.events import SegmentAssigned, SegmentAssignmentWithdrawn
from domain.trading_day import events as day
from domain.trading_day.quotes import Quote, Quotes
from domain.trading_day.series_prices import SeriesPricesRecorded, SeriesPricesWithdrawn, SeriesQuote
from domain.values import Event, Refusal, SecurityId
from projections.fact_history import Version


class Undoing(NamedTuple):
    fact: Hashable
    now: Version
    before: Version | None
    """None if the ledger had never heard of the fact."""

    @property
    def restores(self) -> bool:
        return bool(self.before and self.before.value)


def undo(work: UnitOfWork, step: Undoing) -> None:
    event = step.now.recorded.event
    if step.before and step.restores:
        work.record(_again(work, step, step.before.recorded.event), step.before.recorded.envelope.source)
    else:
        for withdrawal in _withdrawals(work, step, event):
            work.record(withdrawal)
    match event:
        case class_events.ListingTableSet():
            _unlist(work, event.table)
        case index.ReviewOverridden():
            _review_again(work, event.index, event.override)


def undo_prices(work: UnitOfWork, on: date, steps: list[Undoing]) -> None:
    """The rows of one day go back together, as they came."""
    rows: dict[type[day.PricesRecorded], dict[SecurityId, Quote]] = {}
    gone = []
    for step in steps:
        assert isinstance(step.fact, int)
        if step.before and isinstance(step.before.value, Quote):
            kind = day.PricesCorrected if step.now.value else day.PricesRecorded
            rows.setdefault(kind, {})[step.fact] = step.before.value
        else:
            gone.append(step.fact)
    for kind, quotes in rows.items():
        work.record(kind(Quotes.of(on, quotes)))
    if gone:
        withdraw_rows(work, on, gone[::-1])


def _again(work: UnitOfWork, step: Undoing, old: Event) -> Event:
    """The earlier event, as a correction if the fact now stands."""
    book, stands = work.book, step.now.value is not None
    match old:
        case constituent.SecurityListed():
            listed = constituent.ListingCorrected if stands else constituent.SecurityListed
            return listed(old.security, old.listing)
        case constituent.ActionEvent(action=action):
            if not stands and action.id in book.actions:
                raise Refusal(f"The id {action.id} now belongs to {book.place_of(book.actions[action.id])}.")
            book.calendar.require_open(action.ex_date, f"for the action {action.id}, ex_date")
            return book.constituents[action.security].announce(action)
        case index.IndexDefined():
            return (index.DefinitionCorrected if stands else index.IndexDefined)(old.index, old.definition)
        case series.SeriesListed():
            return (series.SeriesListingCorrected if stands else series.SeriesListed)(old.series, old.listing)
        case SeriesPricesRecorded():
            return SeriesPricesRecorded(old.day, _cell(old, step.fact))
        case OpenItemResolved():
            return book.oversight.accept(old.id)
        case checking.ThresholdsSet():
            return replace(old, thresholds={str(step.fact): old.thresholds[str(step.fact)]})
        case day.ClosureRecorded():
            return book.trading_day(old.day).close_exchange(old.cause, needing_open(work, old.day))
        case day.ClosureCancelled() if old.day not in book.calendar.closures:
            return day.DayOpened(old.day)
    return old


def _withdrawals(work: UnitOfWork, step: Undoing, event: Event) -> Iterator[Event]:
    book, erased = work.book, step.before is None
    match event:
        case constituent.SecurityListed():
            yield listing_withdrawal(work, event.security)
        case constituent.FactsChanged():
            yield constituent.FactsChangeCancelled(event.security, event.effective_on)
        case constituent.ShareholdersRecorded():
            yield constituent.ShareholdersWithdrawn(event.security, event.as_of)
        case constituent.AdjustedPricesNoted():
            yield replace(event, spans=())
        case constituent.ActionEvent(action=action):
            yield constituent.ActionCancelled(action.security, action.id, action.ex_date, erased)
        case SegmentAssigned():
            yield SegmentAssignmentWithdrawn(event.segment, event.security, event.effective_on)
        case index.IndexDefined():
            yield from [each.withdrawal() for each in book.indices[event.index].decisions.values()]
            yield index.DefinitionWithdrawn(event.index, event.definition.base_date)
        case index.MethodologyChanged():
            yield index.MethodologyWithdrawn(event.index, event.effective_on)
        case index.IndexRebalanced():
            yield index.RebalanceCancelled(event.index, event.effective())
        case index.IndexAdjusted():
            yield index.AdjustmentCancelled(event.index, event.adjustment.id, event.effective(), erased)
        case index.ReviewOverridden():
            yield replace(event, override=replace(event.override, verdict="rule", reason=work.stamp.reason))
        case IndexCapped():
            yield event.withdrawal()
        case series.SeriesListed():
            yield series.SeriesListingCancelled(event.series, event.listing.listed_on)
        case class_events.ListingTableSet():
            yield class_events.ListingTableWithdrawn(event.table)
        case class_events.RulingGiven():
            yield class_events.RulingCancelled(event.ruling)
        case trades.ContractsRecorded(trade=trade):
            yield trades.TradeCancelled(event.series, trade.id, trade.trade_date, erased)
        case SeriesPricesRecorded():
            yield SeriesPricesWithdrawn(event.day, _cell(event, step.fact))
        case day.RateRecorded():
            yield day.RateWithdrawn(event.day, event.currency)
        case day.ClosureRecorded():
            yield day.ClosureCancelled(event.day)
        case day.DayOpened():
            if dated := needing_open(work, event.day):
                raise Refusal(f"{event.day} must stay a trading day: it has {dated[0]}.")
            yield day.OpeningWithdrawn(event.day)
        case day.ExpiryWeekdaySet():
            yield day.ExpiryWeekdayWithdrawn(event.day)
        case OpenItemResolved() if step.before and isinstance(step.before.recorded.event, OpenItemRaised):
            work.changes.restate(event.day)  # Its cause may have gone since.
            yield step.before.recorded.event
        case checking.FindingAccepted():
            yield checking.AcceptanceWithdrawn(day=event.day, id=event.finding.id)
        case checking.ClosePolicySet():
            yield replace(event, policy="warn")
        case checking.ThresholdsSet():
            yield replace(event, thresholds={str(step.fact): getattr(checking.Thresholds(), str(step.fact))})
        case _:
            raise NotImplementedError(event.topic)


def _cell(event: SeriesPricesRecorded, fact: Hashable) -> dict[int, SeriesQuote]:
    assert isinstance(fact, tuple)
    number, cell = fact
    return {number: SeriesQuote(**{cell: getattr(event.quotes[number], cell)})}


def listing_withdrawal(work: UnitOfWork, security: SecurityId) -> Event:
    """No index can hold a security that was never listed, so the decisions that chose it are taken again."""
    book = work.book
    for taken in book.decisions.values():
        for each in taken.values():
            held = each.weights if isinstance(each, IndexCapped) else each.securities()
            if isinstance(each, IndexDecision) and security in held and each.index in book.indices:
                decide_again(work, each.index, each.decided_on)
    return constituent.ListingWithdrawn(security, book.constituents[security].listing.listed_on)


def decide_again(work: UnitOfWork, code: str, since: date) -> None:
    if not work.redecide(code, since):
        family, others = work.book.family(work.book.indices[code]), work.redecide
        work.redecide = lambda subject, on: (subject in family and on >= since) or others(subject, on)


def _review_again(work: UnitOfWork, code: str, override: Override) -> None:
    """Until a review is in force nobody has traded on it, so it follows its overrides at once."""
    book = work.book
    reviews = (each for each in book.indices[code].decisions.values() if not isinstance(each, IndexCapped))
    if any(each.decided_on == override.cut_off and not book.is_closed(each.effective_on) for each in reviews):
        decide_again(work, code, override.cut_off)


def _unlist(work: UnitOfWork, table: ListingTable) -> None:
    """The series that a table has listed go with it, unless they are in use."""
    for each in list(work.book.derivatives.on(table.underlying)):
        listing = each.listing
        from_it = listing.listed_at and listing.terms.underlying == table.underlying
        if from_it and listing.listed_on >= table.effective_date and not each.is_in_use:
            work.record(series.SeriesListingCancelled(each.id, listing.listed_on))
