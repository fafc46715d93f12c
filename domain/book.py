"""The book: every aggregate as the events up to one position leave it.

The rules cut across aggregates (a ticker is unique among all securities, a review ranks them all), so
commands and the calculation read them together. Only the days' prices stay in the log until needed.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from domain.changes import Changes
from domain.constituent.actions import Action
from domain.constituent.actions.exits import Merger
from domain.constituent.actions.status import Rename
from domain.constituent.aggregate import Constituent
from domain.derivative_series.aggregate import SeriesDirectory
from domain.directory import Directory
from domain.index.adjustments import AnyAdjustment
from domain.index.aggregate import Index
from domain.index.orders import DECIDED_AHEAD, Composition, Definition
from domain.oversight.open_items import OpenItem
from domain.segment.events import SegmentName
from domain.values.calendar import Calendar
from domain.values.decision import Decision, Stage
from domain.values.errors import NotFound, Refusal
from domain.values.events import SecurityId, Source
from domain.values.security import NOK, Listing


class Book:
    def __init__(self) -> None:
        self.calendar = Calendar()
        self.first_day: date | None = None
        """The first day with prices."""
        self.last_closed: date | None = None
        self.rates: dict[tuple[str, date], Decimal] = {}

        self.constituents: dict[SecurityId, Constituent] = {}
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
        self.segment_assignments: dict[date, dict[SecurityId, SegmentName]] = {}
        self.derivatives = SeriesDirectory()
        self.open_items: dict[str, OpenItem] = {}
        self.accepted_items: set[str] = set()

        self.changes = Changes()
        self._issuers: tuple[date, date, dict[SecurityId, str]] | None = None

    def forget_changes(self) -> None:
        self.changes = Changes()

    def note_prices(self, day: date) -> None:
        self.first_day = min(day, self.first_day or day)
        self.changes.priced.add(day)
        self.changes.restate(day)

    def note_close(self, day: date) -> None:
        self.last_closed = max(day, self.last_closed or day)
        self.changes.restate(day)

    def is_closed(self, day: date) -> bool:
        return self.last_closed is not None and day <= self.last_closed

    def next_to_close(self) -> date | None:
        return self.calendar.shift(self.last_closed, 1) if self.last_closed else self.first_day

    def rate(self, currency: str, day: date) -> Decimal:
        if (currency, day) not in self.rates:
            raise Refusal(f"there is no {currency} rate for {day}. Import it in a rates file.")
        return self.rates[currency, day]

    def put_listing(self, security: SecurityId, listing: Listing, source: Source | None) -> None:
        constituent = self.constituents.setdefault(security, Constituent(security, listing))
        earlier, constituent.listing = constituent.listing, listing
        constituent.named_by[listing.listed_on] = source
        self.note_facts(constituent, earlier.listed_on)
        self.note_facts(constituent, listing.listed_on)

    def note_facts(self, constituent: Constituent, day: date) -> None:
        self._forget_derived(constituent)
        self.directory.enter(constituent, constituent.listing.ticker, constituent.listing.isin)
        self.facts_on.setdefault(day, set()).add(constituent.id)
        if any(profile.currency != NOK for _, profile in constituent.profiles):
            self.quoted_abroad.add(constituent.id)
        self.changes.restate(day)
        self.changes.securities.add(constituent.id)

    def ticker(self, security: SecurityId, day: date) -> str:
        return self.constituents[security].name_on(day).ticker

    def _forget_derived(self, constituent: Constituent) -> None:
        constituent.forget_derived()
        self._issuers = None

    def issuers(self, day: date) -> Mapping[SecurityId, str]:
        """Cappings ask for them at every close, so they are kept until the next change of facts."""
        if not (self._issuers and self._issuers[0] <= day < self._issuers[1]):
            since = max((changed for changed in self.facts_on if changed <= day), default=date.min)
            until = min((changed for changed in self.facts_on if changed > day), default=date.max)
            self._issuers = since, until, {each: self.issuer(each, day) for each in self.constituents}
        return self._issuers[2]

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

    def put_action(self, action: Action, source: Source | None) -> None:
        if action.id in self.actions:
            self.drop_action(action.id)
        self.cancelled_actions.pop(action.id, None)
        constituent = self.constituents[action.security]
        self.actions[action.id] = constituent.actions[action.id] = action
        self.action_sources[action.id] = source
        if isinstance(action.terms, Rename):
            self.directory.enter(constituent, action.terms.new_ticker, action.terms.new_isin)
        for agenda in self._agendas(action):
            agenda.append(action.id)

    def drop_action(self, action_id: str) -> Action:
        action = self.actions.pop(action_id)
        del self.constituents[action.security].actions[action_id]
        for agenda in self._agendas(action):
            agenda.remove(action_id)
        return action

    def _agendas(self, action: Action) -> Iterable[list[str]]:
        """The days on which the calculation looks at an action. They are marked as changed."""
        self._forget_derived(self.constituents[action.security])
        self.changes.securities.update(action.securities())
        self.changes.actions.append(action)
        self.changes.restate(action.ex_date)
        yield self.actions_on.setdefault(action.ex_date, [])
        if isinstance(action.terms, Merger) and action.terms.control_on:
            self.changes.restate(action.terms.control_on - DECIDED_AHEAD)
        if isinstance(action.terms, Merger) and action.announced_on:
            self.changes.restate(action.announced_on)
            yield self.announced_on.setdefault(action.announced_on, [])

    def actions_due(self, day: date) -> list[Action]:
        return sorted((self.actions[each] for each in self.actions_on.get(day, ())), key=Action.sequence)

    def place_of(self, action: Action) -> str:
        source = self.action_sources[action.id]
        return f"{source} ({action.id})" if source else f"action {action.id}"

    def index(self, code: str, column: str = "index") -> Index:
        if code not in self.indices:
            known = f"The ledger has {', '.join(self.indices)}." if self.indices else "Define it first."
            raise NotFound(f'{column} "{code}" is not defined. {known}')
        return self.indices[code]

    def put_index(self, code: str, definition: Definition) -> None:
        self.indices.setdefault(code, Index(code, definition)).definition = definition
        self.indices = dict(sorted(self.indices.items(), key=lambda item: len(self.lineage(item[1]))))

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
        admits, members = index.rules_on(day).universe.admits_gics, inherited.shares.items()
        shares = {s: q for s, q in members if admits(self.constituents[s].profile_on(day))}
        return Composition(effective_on=day, shares=shares)

    def adjustments(self, index: Index, day: date) -> Sequence[AnyAdjustment]:
        if day not in self.adjusted_on:
            return ()
        own = index.adjustments_on.get(day, ())
        if index.definition.parent and (parent := self.followed(index, day)):
            inherited = (each.inherited_by(index, self) for each in self.adjustments(parent, day))
            return [*filter(None, inherited), *own]
        return own

    def decisions_at(self, day: date, stage: Stage, key: str | None = None) -> list[Decision]:
        if not (taken := self.decisions.get(day)):
            return []
        at_stage = (taken[slot] for slot in sorted(taken) if taken[slot].stage() is stage)
        return [decision for decision in at_stage if key in (None, decision.key())]
