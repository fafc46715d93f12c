"""How the trail words each event, as the book knows its subject."""

from calendar import day_name
from collections.abc import Sequence
from datetime import date

from domain.book import Book
from domain.constituent import events as constituent
from domain.constituent.actions import Action
from domain.derivative_series.class_events import ListingTableSet, RulingCancelled, RulingGiven
from domain.derivative_series.decisions import SeriesEvent
from domain.index import events as index
from domain.index.adjustments import IndexAdjustment
from domain.index.decisions import IndexCapped, IndexDecision, ReviewHeld
from domain.oversight import approvals, checking
from domain.oversight.editions import EditionAdopted
from domain.oversight.open_items import OpenItemRaised, OpenItemResolved
from domain.reviews.standing import named
from domain.segment import events as segment
from domain.trading_day import events as trading_day
from domain.trading_day.exchange import ExchangeEvent
from domain.trading_day.series_prices import SeriesPricesRecorded
from domain.trading_day.tape import IntradayLevelsPublished, TapeEnded, TapeEvent, TapeRecorded
from domain.values import DecisionWithdrawn, Event, PublishedLevels, SecurityId, spell
from projections.checking_sentences import checking_sentence, published_over
from projections.market import market_sentence
from projections.series_sentences import ruling_sentence, series_sentence, table_sentence
from projections.withdrawal_sentences import withdrawal_sentence


def sentence(event: Event, book: Book) -> str:
    if said := withdrawal_sentence(event, book):
        return said
    match event:
        case constituent.ConstituentEvent():
            return _of_constituent(event, book)
        case index.IndexEvent() | IndexDecision():
            return _of_index(event, book)
        case segment.SegmentAssigned() | segment.SegmentDecision():
            return _of_segment(event, book)
        case DecisionWithdrawn():
            stage = event.slot.partition("/")[0].replace("-", " ")
            return f"{event.subject}: the decision of {event.decided_on} ({stage}) is withdrawn."
        case SeriesEvent():
            return series_sentence(event, book)
        case RulingGiven():
            return "Cancelled: " * isinstance(event, RulingCancelled) + ruling_sentence(event.ruling, book)
        case ListingTableSet():
            return table_sentence(event.table, book)
        case ExchangeEvent():
            return market_sentence(event)
        case TapeEvent():
            return _of_tape(event)
        case checking.CheckingEvent():
            return checking_sentence(event)
        case approvals.ApprovalEvent() | OpenItemRaised() | OpenItemResolved():
            return _of_oversight(event)
        case EditionAdopted():
            return f"Edition {event.edition} of the calculation is adopted, for the closed days too."
    return _of_trading_day(event, book)


def spelled_terms(action: Action, book: Book) -> str:
    terms = action.terms.given()
    if other := action.terms.counterpart():
        terms["other"] = book.ticker(other, action.ex_date)
    return ", ".join(f"{column} {spell(value)}" for column, value in terms.items())


def action_phrase(action: Action, book: Book) -> str:
    terms, ticker = spelled_terms(action, book), book.ticker(action.security, action.ex_date)
    return f"{ticker}: {action.terms.noun()} {action.id} on {action.ex_date}{terms and f' ({terms})'}"


def adjustment_phrase(adjustment: IndexAdjustment, book: Book) -> str:
    terms = {name: value for name, value in adjustment.given().items() if name not in ("id", "effective_on")}
    for security in adjustment.securities():
        terms["security"] = book.ticker(security, adjustment.effective_on)
    return ", ".join([adjustment.type_name().replace("_", " "), *(f"{k} {v}" for k, v in terms.items())])


def _of_constituent(event: constituent.ConstituentEvent, book: Book) -> str:
    ticker = book.ticker(int(event.key()), event.effective())
    match event:
        case constituent.SecurityListed(listing=listing):
            said = f"{listing.ticker} ({listing.facts.name}) is listed with {listing.facts.shares:,f} shares."
            return "Corrected: " * isinstance(event, constituent.ListingCorrected) + said
        case constituent.FactsChanged():
            return f"{ticker} now has {event.facts.spelled()}."
        case constituent.FactsChangeCancelled():
            return f"The change of facts for {ticker} is cancelled."
        case constituent.ShareholdersRecorded():
            return f"{len(event.register)} shareholders of {ticker} are recorded."
        case constituent.AdjustedPricesNoted(spans=spans):
            said = ", and those ".join(span.spelled() for span in spans) or "are no longer taken as adjusted"
            return f"The prices of {ticker} {said}."
        case constituent.ActionEvent():
            return (
                "Amended: " * isinstance(event, constituent.ActionAmended)
                + f"{action_phrase(event.action, book)}."
            )
        case constituent.ActionCancelled():
            return f"The action {event.id} for {ticker} is cancelled."
    raise NotImplementedError(event.topic)


def _of_index(event: index.IndexEvent | IndexDecision, book: Book) -> str:
    code = event.index
    match event:
        case index.IndexDefined(definition=given):
            said = f"{code} ({given.name}) starts at {given.base_value:f}, by {given.rulebook_name}."
            return "Corrected: " * isinstance(event, index.DefinitionCorrected) + said
        case index.MethodologyChanged():
            return f"{code} follows the rulebook {event.rulebook_name} from now on."
        case index.IndexRebalanced():
            by_weight = ", by weight" * event.composition.by_weight
            return f"{code} is given a composition of {len(event.composition.shares)} members{by_weight}."
        case index.RebalanceCancelled():
            return f"The composition given for {code} is cancelled."
        case index.IndexAdjusted():
            return f"{code}: {adjustment_phrase(event.adjustment, book)} ({event.adjustment.id})."
        case index.AdjustmentCancelled():
            return f"The adjustment {event.id} of {code} is cancelled."
        case index.ReviewOverridden(override=override):
            what = {"in": "put in", "out": "kept out", "rule": "left to the rule"}[override.verdict]
            return f"{book.ticker(override.security, override.cut_off)} is {what} at this review of {code}."
        case ReviewHeld():
            selected = f"nothing: {event.shortage}" if event.shortage else f"{len(event.members())} members"
            return f"The review of {code} on {event.decided_on} selects {selected}."
        case IndexCapped():
            lowered = named(event, event.securities(), book)
            outcome = f"{lowered} held back" if lowered else "no weight is held back"
            return f"{code} is capped ({event.trigger}) on the closes of {event.decided_on}: {outcome}."
    raise NotImplementedError(event.topic)


def _of_segment(event: segment.SegmentAssigned | segment.SegmentDecision, book: Book) -> str:
    whom = _tickers(list(event.securities()), event.effective_on, book, most=8)
    match event:
        case segment.SegmentAssigned():
            return f"{whom} is assigned to {event.segment}."
        case segment.SegmentsRevised(measured_through=through):
            return f"The segments are revised on the trades of the six months through {through}."
        case segment.MembersAdmitted() | segment.MembersLeft():
            return (
                f"{event.segment} {'loses' if isinstance(event, segment.MembersLeft) else 'admits'} {whom}."
            )
    raise NotImplementedError(event.topic)


def _of_trading_day(event: Event, book: Book) -> str:
    match event:
        case trading_day.PricesRecorded(quotes=quotes):
            done = "corrected" if isinstance(event, trading_day.PricesCorrected) else "recorded"
            return f"Prices are {done} for {_tickers(quotes.securities, quotes.day, book, most=5)}."
        case SeriesPricesRecorded():
            names = [book.derivatives.series[series].name for series in event.quotes]
            whom = ", ".join(names) if len(names) <= 5 else f"{len(names)} series"
            return f"Prices are recorded for {whom}."
        case trading_day.DayClosed():
            said = f"The day is closed{': ' * bool(event.levels)}{_first_levels(event.levels)}."
            return said + published_over(event.findings)
        case trading_day.RateRecorded():
            return f"One {event.currency} is {book.currency} {event.rate:f}."
        case trading_day.ClosureRecorded():
            return f"The exchange is closed: {event.cause}."
        case trading_day.ClosureCancelled():
            return "The closure is cancelled: the exchange is open."
        case trading_day.DayOpened():
            return f"The exchange is open{': ' * bool(event.name)}{event.name}."
        case trading_day.PricesWithdrawn():
            left = " The day has no prices." * isinstance(event, trading_day.AllPricesWithdrawn)
            return f"Prices are withdrawn for {_tickers(event.rows_of, event.day, book, most=5)}.{left}"
        case trading_day.CloseWithdrawn():
            return "This day and all later ones are no longer closed."
        case trading_day.ExpiryWeekdaySet():
            return f"From now on, derivatives expire on the third {day_name[event.weekday]} of the month."
    raise NotImplementedError(event.topic)


def _of_tape(event: TapeEvent) -> str:
    match event:
        case TapeRecorded(time=[only]):
            return f"Message {event.follows + 1:,} of the tape is recorded, from {only:%H:%M:%S}."
        case TapeRecorded(follows=follows, time=times):
            return (
                f"Messages {follows + 1:,} to {follows + len(times):,} of the tape are recorded, "
                f"from {times[0]:%H:%M:%S} to {times[-1]:%H:%M:%S}."
            )
        case IntradayLevelsPublished():
            kind = "Final indicative" if event.final else "Indicative"
            return f"{kind} levels at {event.times[-1]}: {_first_levels(event.at(-1))}."
        case TapeEnded():
            return f"The tape ends after {event.messages:,} messages, and gives the day's prices."
    raise NotImplementedError(event.topic)


def _of_oversight(event: Event) -> str:
    match event:
        case OpenItemRaised():
            return f"Open item for {event.item.subject}: {event.item.message}"
        case OpenItemResolved():
            outcome = "accepted as it stands" if event.accepted else "no longer an issue"
            return f"Open item {event.id} is {outcome}."
        case approvals.ApprovalsSwitched():
            return f"Approvals are switched {'on' if event.on else 'off'}."
        case approvals.ChangeProposed():
            more = " There is more to it." if len(event.sentences) > 2 else ""
            return f"Proposal {event.id} is made, for {event.cause}. {' '.join(event.sentences[:2])}{more}"
        case approvals.ProposalApproved():
            remark = f" The approver says: {event.remark}" if event.remark else ""
            return f"Proposal {event.id}, by {event.proposer}, is approved.{remark}"
        case approvals.ProposalRejected():
            return f"Proposal {event.id}, by {event.proposer}, is rejected."
    raise NotImplementedError(event.topic)


def _tickers(securities: Sequence[SecurityId], day: date, book: Book, most: int) -> str:
    if len(securities) > most:
        return f"{len(securities)} securities"
    return ", ".join(book.ticker(security, day) for security in securities)


def _first_levels(levels: PublishedLevels) -> str:
    shown = [f"{code} {next(iter(variants.values()))}" for code, variants in list(levels.items())[:3]]
    return ", ".join(shown) + (f" and {len(levels) - 3} more" if len(levels) > 3 else "")
