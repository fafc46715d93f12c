"""The book: every aggregate as the events up to one position leave it, and the look-ups across them.

The rules cut across aggregates (a ticker is unique among all securities, a review ranks them all), so
commands and the calculation read them together. `apply` routes an event, and nothing else changes the book.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from domain.constituent import events as constituent_events
from domain.constituent.actions import Action
from domain.constituent.actions.exits import Merger
from domain.constituent.actions.status import Rename
from domain.constituent.aggregate import Constituent
from domain.constituent.issuers import of_the_company
from domain.derivative_series.class_events import ListingTableSet, RulingGiven
from domain.derivative_series.decisions import SeriesEvent
from domain.directory import Constituents, Directory
from domain.editions import NEWEST, Old, require_known
from domain.index.adjustments import AddMember, AnyAdjustment, MemberAdjustment, SetShares
from domain.index.aggregate import Index
from domain.index.events import DefinitionWithdrawn, IndexAdjusted, IndexDefined, IndexEvent
from domain.index.orders import Composition
from domain.oversight.aggregate import Oversight
from domain.oversight.checking import CheckingEvent
from domain.oversight.editions import EditionAdopted
from domain.oversight.open_items import OpenItemRaised, OpenItemResolved
from domain.segment.aggregate import Segment
from domain.segment.events import SEGMENTS, SegmentAssigned, SegmentAssignmentWithdrawn, SegmentName
from domain.series_directory import SeriesDirectory
from domain.trading_day import events as day_events
from domain.trading_day.aggregate import TradingDay
from domain.trading_day.exchange import ExchangeEvent, Venue
from domain.values import OSLO, Aggregate, Calendar, Event, Kind, NotFound, Refusal, SecurityId, Source
from domain.values.decision import Decision, DecisionWithdrawn, Stage


class Book:
    def __init__(self) -> None:
        self.edition = NEWEST
        """That of the calculation."""
        self.venue = Venue()
        self.exchange, self.currency = OSLO, OSLO.currency
        """The ledger's market, and the currency of all its figures."""
        self.calendar = Calendar()
        self.first_day: date | None = None
        """The first day with prices."""
        self.last_closed: date | None = None
        self.days: dict[date, TradingDay] = {}
        self.rates: dict[tuple[str, date], Decimal] = {}

        self.constituents = Constituents()
        self.directory = Directory()
        self.facts_on: dict[date, set[SecurityId]] = {}
        self.quoted_abroad: set[SecurityId] = set()

        self.actions: dict[str, Action] = {}
        self.cancelled_actions: dict[str, Action] = {}
        self.action_sources: dict[str, Source | None] = {}
        self.actions_on: dict[date, list[str]] = {}
        self.announced_on: dict[date, list[str]] = {}
        """Mergers, by the day that their terms were published."""

        self.indices: dict[str, Index] = {}
        """Parents come before the indices that draw on them."""
        self.adjusted_on: set[date] = set()
        """The days for which any index has been adjusted by hand. On the others, none need look."""
        self.decisions: dict[date, dict[str, Decision]] = {}
        self.segments = {name: Segment(name) for name in SEGMENTS}
        self.segment_assignments: dict[date, dict[SecurityId, SegmentName]] = {}
        self.derivatives = SeriesDirectory()
        self.oversight = Oversight()
        self._issuers: tuple[date, date, dict[SecurityId, str]] | None = None

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case constituent_events.ConstituentEvent():
                self._to_constituent(event, source)
            case SeriesEvent() | RulingGiven() | ListingTableSet():
                self.derivatives.apply(event)
            case Decision() | DecisionWithdrawn():
                self._decide(event)
            case IndexEvent():
                self._to_index(event, source)
            case SegmentAssigned():
                self.segments[event.segment].apply(event)
                self.segment_assignments.setdefault(event.effective_on, {})[event.security] = event.segment
            case SegmentAssignmentWithdrawn():
                self.segments[event.segment].apply(event)
                del self.segment_assignments[event.effective_on][event.security]
            case OpenItemRaised() | OpenItemResolved() | CheckingEvent():
                self.oversight.apply(event)
            case EditionAdopted():
                self.edition = require_known(event.edition)
            case ExchangeEvent():
                self._to_venue(event)
            case day_events.PricesRecorded():
                self.first_day = min(event.quotes.day, self.first_day or date.max)
                self.calendar.traded.add(event.quotes.day)
            case day_events.PricesWithdrawn():
                if isinstance(event, day_events.AllPricesWithdrawn) and event.day == self.first_day:
                    self.first_day = event.next_priced
            case day_events.DayClosed():
                self.last_closed = max(event.day, self.last_closed or date.min)
            case day_events.CloseWithdrawn():
                self.last_closed = event.last_closed
            case day_events.TradingDayEvent() if not event.bulky:
                self._to_trading_day(event)

    def _to_constituent(self, event: constituent_events.ConstituentEvent, source: Source | None) -> None:
        security = int(event.key())
        if isinstance(event, constituent_events.SecurityListed) and security not in self.constituents:
            known = self.constituents.withdrawn.pop(security, None)
            self.constituents[security] = known or Constituent(security, event.listing, self.currency)
        constituent, self._issuers = self.constituents[security], None
        constituent.apply(event, source)
        match event:
            case constituent_events.ActionEvent(action=action):
                self._drop_action(action.id)
                self.cancelled_actions.pop(action.id, None)
                self.actions[action.id], self.action_sources[action.id] = action, source
                self.calendar.traded.add(action.ex_date)
                if isinstance(action.terms, Rename):
                    self.directory.enter(constituent, action.terms.new_ticker, action.terms.new_isin)
                for agenda in self._agendas(action):
                    agenda.append(action.id)
            case constituent_events.ActionCancelled():
                if not event.erased:
                    self.cancelled_actions[event.id] = self.actions[event.id]
                self._drop_action(event.id)
            case constituent_events.ListingWithdrawn():
                self.constituents.withdrawn[security] = self.constituents.pop(security)
                for securities in (self.quoted_abroad, *self.facts_on.values()):
                    securities.discard(security)
            case (
                constituent_events.SecurityListed()
                | constituent_events.FactsChanged()
                | constituent_events.FactsChangeCancelled()
            ):
                self.directory.enter(constituent, constituent.listing.ticker, constituent.listing.isin)
                self.facts_on.setdefault(event.effective(), set()).add(security)
                if any(profile.currency != self.currency for _, profile in constituent.profiles):
                    self.quoted_abroad.add(security)

    def _drop_action(self, id: str) -> None:
        for agenda in self._agendas(self.actions.pop(id)) if id in self.actions else ():
            agenda.remove(id)

    def _agendas(self, action: Action) -> Iterable[list[str]]:
        """The days on which the calculation looks at an action."""
        yield self.actions_on.setdefault(action.ex_date, [])
        if isinstance(action.terms, Merger) and action.announced_on:
            yield self.announced_on.setdefault(action.announced_on, [])

    def _to_index(self, event: IndexEvent, source: Source | None) -> None:
        if isinstance(event, IndexDefined):
            self.indices.setdefault(event.index, Index(event.index, event.definition)).apply(event)
            self.indices = dict(sorted(self.indices.items(), key=lambda item: len(self.lineage(item[1]))))
            return
        if isinstance(event, DefinitionWithdrawn):
            del self.indices[event.index]
            return
        self.indices[event.index].apply(event, source)
        if isinstance(event, IndexAdjusted):
            self.adjusted_on.add(event.adjustment.effective_on)

    def _decide(self, event: Decision | DecisionWithdrawn) -> None:
        owners: Mapping[Any, Aggregate] = self.indices if event.aggregate_name() == "Index" else self.segments
        owners[event.key()].apply(event)
        if isinstance(event, Decision):
            self.decisions.setdefault(event.decided_on, {})[event.slot()] = event
        else:
            del self.decisions[event.decided_on][event.slot]

    def _to_trading_day(self, event: day_events.TradingDayEvent) -> None:
        day = self.days[event.day] = self.trading_day(event.day)
        day.apply(event)
        match event:
            case day_events.RateRecorded():
                self.rates[event.currency, day.day] = event.rate
            case day_events.ExpiryWeekdaySet():
                self.calendar.expiry_weekdays[day.day] = event.weekday
            case day_events.ClosureRecorded():
                self.calendar.closures[day.day] = event.cause
            case day_events.ClosureCancelled():
                del self.calendar.closures[day.day]
                self.calendar.traded.add(day.day)
            case day_events.DayOpened():
                self.calendar.closures.pop(day.day, None)
                self.calendar.openings[day.day] = event.name
            case day_events.OpeningWithdrawn():
                self.calendar.openings.pop(day.day, None)
                self.calendar.openings_withdrawn.add(day.day)
            case day_events.RateWithdrawn():
                del self.rates[event.currency, day.day]
            case day_events.ExpiryWeekdayWithdrawn():
                del self.calendar.expiry_weekdays[day.day]
                self.calendar.follow(self.exchange, self.venue.why_closed)

    def fix_past_days(self) -> None:
        """Between commands: from here on, only an event changes which closed days were trading days."""
        self.calendar.past = self.first_day or date.max, self.last_closed or date.min

    def keeps(self, old: Old) -> bool:
        """Whether the edition in force is from before the one that mended this."""
        return self.edition < old.mended_in

    def _to_venue(self, event: ExchangeEvent) -> None:
        before = self.exchange
        self.venue.apply(event)
        self.exchange, self.currency = self.venue.exchange, self.venue.exchange.currency
        if self.exchange.calendar != before.calendar:
            self.calendar.follow(self.exchange, self.venue.why_closed)

    def trading_day(self, day: date) -> TradingDay:
        return self.days.get(day) or TradingDay(day)

    def is_closed(self, day: date) -> bool:
        return self.last_closed is not None and day <= self.last_closed

    def next_to_close(self) -> date | None:
        return self.calendar.shift(self.last_closed, 1) if self.last_closed else self.first_day

    def rate(self, currency: str, day: date) -> Decimal:
        if (currency, day) not in self.rates:
            raise Refusal(f"there is no {currency} rate for {day}. Import it in a rates file.")
        return self.rates[currency, day]

    def ticker(self, security: SecurityId, day: date) -> str:
        return self.constituents[security].name_on(day).ticker

    def issuers(self, day: date) -> Mapping[SecurityId, str]:
        """Cappings ask for them at every close, so they are kept until the next change of facts."""
        kept = self._issuers  # Read once, since threads that only read may share a book.
        if not (kept and kept[0] <= day < kept[1]):
            since = max((changed for changed in self.facts_on if changed <= day), default=date.min)
            until = min((changed for changed in self.facts_on if changed > day), default=date.max)
            kept = self._issuers = since, until, {each: self.issuer(each, day) for each in self.constituents}
        return kept[2]

    def issuer(self, security: SecurityId, day: date) -> str:
        """As given, or else the security itself, under its first ticker if nobody had that before it."""
        constituent = self.constituents[security]
        if issuer := constituent.profile_on(day).issuer:
            return issuer
        ticker = constituent.listing.ticker
        return ticker if self.directory.first_bearer(ticker) is constituent else f"{ticker} #{security}"

    def issuer_named(self, name: str, day: date) -> str | None:
        """The issuer of that name, or else the issuer of the security with that ticker or ISIN."""
        issuers = self.issuers(day).values()
        if named := next((issuer for issuer in issuers if issuer.casefold() == name.casefold()), None):
            return named
        uses = self.directory.uses(name.upper())
        return self.issuer(uses[-1][0].id, day) if uses else None

    def excluded(self, index: Index, day: date) -> set[SecurityId]:
        """CI 3.2.1.2: the securities of the issuer that it, or an index that it follows, leaves out."""
        parent, name, base = self.followed(index, day), index.definition.exclude, index.definition.base_date
        found = self.excluded(parent, day) if parent else set()
        if not name:
            return found
        everyone = self.constituents.values()
        listed = (each for each in everyone if each.listing.listed_on <= base)
        named = (
            each for each in listed if (each.profile_on(base).issuer or "").casefold() == name.casefold()
        )
        bearer = next(named, None) or self.directory.holder(name.upper(), base)
        issuer = self.issuer(bearer.id, base) if bearer else self.issuer_named(name, base)
        return found | of_the_company(issuer or name, base, day, everyone, self.issuer)

    def takes(self, index: Index, security: SecurityId, day: date) -> bool:
        """Whether it is in the universe of the index, and of any that the index follows."""
        parent, profile = self.followed(index, day), self.constituents[security].profile_on(day)
        fits = index.rules_on(day).universe.admits(profile) and security not in self.excluded(index, day)
        return fits and (parent is None or self.takes(parent, security, day))

    def actions_due(self, day: date) -> list[Action]:
        ids = self.actions_on.get(day)  # Most days have none, and every check asks.
        return sorted((self.actions[each] for each in ids), key=Action.sequence) if ids else []

    def place_of(self, action: Action) -> str:
        source = self.action_sources[action.id]
        return f"{source} ({action.id})" if source else f"action {action.id}"

    def index(self, code: str, column: str = "index") -> Index:
        if code not in self.indices:
            known = f"The ledger has {', '.join(self.indices)}." if self.indices else "Define it first."
            raise NotFound(f'{column} "{code}" is not defined. {known}')
        return self.indices[code]

    def lineage(self, index: Index) -> list[Index]:
        """The index, its parent, and so on."""
        parent = index.definition.parent
        return [index, *self.lineage(self.indices[parent])] if parent else [index]

    def family(self, index: Index) -> set[str]:
        """The index and those that draw on it."""
        return {code for code, other in self.indices.items() if index in self.lineage(other)}

    def indices_on(self, day: date) -> list[Index]:
        return [index for index in self.indices.values() if index.definition.base_date <= day < index.ends]

    def followed(self, index: Index, day: date) -> Index | None:
        """The parent whose compositions and changes of members an index takes over."""
        parent = index.definition.parent
        return self.indices[parent] if parent and index.rules_on(day).follows_parent else None

    def composition(self, index: Index, day: date) -> Composition | None:
        """The composition that a user has given from `day`, for this index or for one that it follows."""
        if day in index.compositions:
            return index.compositions[day]
        parent = self.followed(index, day)
        if parent is None or (inherited := self.composition(parent, day)) is None:
            return None
        fits = self._passes_to(index, parent, day)
        shares = {security: q for security, q in inherited.shares.items() if fits(security)}
        by_weight = inherited.by_weight and index.rules_on(day).weighting.rule == "market-value"
        return Composition(effective_on=day, shares=shares, by_weight=by_weight)

    def adjustments(self, index: Index, day: date) -> Sequence[AnyAdjustment]:
        if day not in self.adjusted_on:
            return ()
        own = index.adjustments_on.get(day, ())
        if index.definition.parent and (parent := self.followed(index, day)):
            return [*self._inherited(parent, index, day), *own]
        return own

    def decisions_at(self, day: date, stage: Stage, key: str | None = None) -> list[Decision]:
        if not (taken := self.decisions.get(day)):
            return []
        at_stage = (taken[slot] for slot in sorted(taken) if taken[slot].stage() is stage)
        return [decision for decision in at_stage if key in (None, decision.key())]

    def _passes_to(self, child: Index, parent: Index, day: date) -> Callable[[SecurityId], bool]:
        """Which of the members that a person gives the parent also enter an index that follows it."""
        universe, barred, refused = child.rules_on(day).universe, set[SecurityId](), set[Kind]()
        if not self.keeps(Old.PARENT_NOT_FOLLOWED):
            barred = self.excluded(child, day) - self.excluded(parent, day)
            refused = set(parent.rules_on(day).universe.kinds).difference(universe.kinds)

        def fits(security: SecurityId) -> bool:
            profile = self.constituents[security].profile_on(day)
            return universe.admits_gics(profile) and profile.kind not in refused and security not in barred

        return fits

    def _inherited(self, parent: Index, child: Index, day: date) -> Iterable[AnyAdjustment]:
        """An index that follows another takes over its changes of members, but not its shares or levels."""
        fits, tests_all = self._passes_to(child, parent, day), self.keeps(Old.PARENT_NOT_FOLLOWED)
        for each in self.adjustments(parent, day):
            if not isinstance(each, MemberAdjustment) or isinstance(each, SetShares):
                continue
            if fits(each.security) or not (tests_all or isinstance(each, AddMember)):
                yield replace(each, inherited=True)
