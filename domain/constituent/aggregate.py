"""One security as its events leave it, and the rules on what may happen to it next."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property

from domain.constituent import events
from domain.constituent.actions import Action
from domain.constituent.actions.cash import Dividend
from domain.constituent.actions.exits import Exit, Merger, TakeoverCalledOff
from domain.constituent.actions.issues import Split
from domain.constituent.actions.status import Rename, Resumption, Suspension
from domain.constituent.adjusted import Spans
from domain.constituent.shareholders import Shareholders
from domain.values import (
    NOK,
    ZERO,
    Aggregate,
    Event,
    Facts,
    Listing,
    Name,
    Profile,
    Refusal,
    SecurityId,
    Source,
    figure,
    in_eea,
)

_DERIVED = frozenset(("history", "names", "profiles", "mergers", "suspensions"))


class Constituent(Aggregate):
    def __init__(self, security: SecurityId, listing: Listing, currency: str = NOK) -> None:
        self.id = security
        self._default = Profile(currency=currency)
        self.listing = listing
        self.changes: dict[date, Facts] = {}
        self.actions: dict[str, Action] = {}
        self.registers: dict[date, Shareholders] = {}
        self.adjusted: Spans = ()
        self.withdrawn = False
        self.relisted = False
        """Its listing has been corrected or withdrawn, so an old row may no longer fit it."""
        self.named_by: dict[date, Source | None] = {}
        """The row that gave it its name from a date."""

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case events.ActionEvent():  # The most usual by far.
                self.actions[event.action.id] = action = event.action
                if isinstance(action.terms, Rename):
                    self.named_by[action.ex_date] = source
            case events.SecurityListed():
                self.listing, self.named_by[event.listing.listed_on] = event.listing, source
                self.relisted |= isinstance(event, events.ListingCorrected)
                self.withdrawn = False
            case events.ListingWithdrawn():
                self.withdrawn = self.relisted = True
            case events.ShareholdersWithdrawn():
                del self.registers[event.as_of]
            case events.FactsChanged():
                self.changes[event.effective_on] = event.facts
            case events.FactsChangeCancelled():
                del self.changes[event.effective_on]
            case events.ShareholdersRecorded():
                self.registers[event.as_of] = event.register
            case events.AdjustedPricesNoted():
                self.adjusted = event.spans
            case events.ActionCancelled():
                del self.actions[event.id]
        for derived in _DERIVED.intersection(vars(self)):
            delattr(self, derived)

    @staticmethod
    def list_security(security: SecurityId, listing: Listing) -> events.SecurityListed:
        return events.SecurityListed(security=security, listing=listing)

    def correct_listing(self, listing: Listing) -> events.ListingCorrected:
        if self.changes and (changed := min(self.changes)) <= listing.listed_on:
            raise Refusal(
                f'listed_on "{listing.listed_on}" is not before the change of facts for {listing.ticker} on '
                f"{changed}. Check the date. If it is right, withdraw the change with `indexledger "
                "cancel-change`, and give its facts in the listing."
            )
        return events.ListingCorrected(security=self.id, listing=listing)

    def change(self, day: date, facts: Facts) -> events.FactsChanged:
        if day <= self.listing.listed_on:
            raise Refusal(
                f'effective_date "{day}" is not after the listing of {self.listing.ticker} on '
                f"{self.listing.listed_on}. Correct the listing instead."
            )
        return events.FactsChanged(security=self.id, effective_on=day, facts=facts)

    def cancel_change(self, day: date) -> events.FactsChangeCancelled:
        if day not in self.changes:
            raise Refusal(f"No change of facts is recorded for {self.name_on(day).ticker} on {day}.")
        return events.FactsChangeCancelled(security=self.id, effective_on=day)

    def record_shareholders(self, day: date, holders: Shareholders) -> events.ShareholdersRecorded:
        if (total := sum((each.holding for each in holders), ZERO)) > 1:
            raise Refusal(
                f"the list of shareholders of {self.name_on(day).ticker} on {day} has holdings of "
                f"{figure(total * 100)}% in all, which is above 100%. "
                "Check for a holder who is counted twice."
            )
        return events.ShareholdersRecorded(security=self.id, as_of=day, register=holders)

    def note_adjusted(self, spans: Spans, since: date) -> events.AdjustedPricesNoted:
        return events.AdjustedPricesNoted(security=self.id, effective_on=since, spans=spans)

    def announce(self, action: Action) -> events.ActionEvent:
        """An action of any type. One with the id of an earlier action amends it."""
        action.terms.check()
        return (
            events.ActionAmended(action=action)
            if action.id in self.actions
            else events.ActionAnnounced(action=action)
        )

    def announce_dividend(self, id: str, ex_date: date, amount: Decimal) -> events.ActionEvent:
        return self.announce(Action(id=id, security=self.id, ex_date=ex_date, terms=Dividend(amount=amount)))

    def apply_split(
        self, id: str, ex_date: date, new_shares: Decimal, old_shares: Decimal
    ) -> events.ActionEvent:
        terms = Split(new_shares=new_shares, old_shares=old_shares)
        return self.announce(Action(id=id, security=self.id, ex_date=ex_date, terms=terms))

    def cancel(self, action_id: str) -> events.ActionCancelled:
        action = self.actions[action_id]
        return events.ActionCancelled(security=self.id, id=action_id, ex_date=action.ex_date)

    @cached_property
    def history(self) -> list[Action]:
        return sorted(self.actions.values(), key=Action.sequence)

    @cached_property
    def mergers(self) -> list[tuple[date, Merger]]:
        """Those in which it is the target, each with its ex-date."""
        return [(each.ex_date, each.terms) for each in self.history if isinstance(each.terms, Merger)]

    @cached_property
    def names(self) -> list[Name]:
        """Its names in turn. The last one ends when the security leaves the exchange for good."""
        names = [Name(self.listing.listed_on, date.max, self.listing.ticker, self.listing.isin)]
        for action in self.history:
            last, terms = names[-1], action.terms
            if isinstance(terms, Rename):
                names[-1] = last._replace(until=action.ex_date)
                ticker, isin = terms.new_ticker or last.ticker, terms.new_isin or last.isin
                names.append(Name(action.ex_date, last.until, ticker, isin))
            elif isinstance(terms, Exit):
                names[-1] = last._replace(until=action.ex_date)
            elif isinstance(terms, TakeoverCalledOff):
                names[-1] = last._replace(until=date.max)
        return names

    @cached_property
    def profiles(self) -> list[tuple[date, Profile]]:
        profiles = [(date.min, self._default.changed_by(self.listing.facts))]
        for day, facts in sorted(self.changes.items()):
            profiles.append((day, profiles[-1][1].changed_by(facts)))
        return profiles

    def name_on(self, day: date) -> Name:
        for name in reversed(self.names):
            if name.since <= day:
                break
        return name

    def profile_on(self, day: date) -> Profile:
        for since, profile in reversed(self.profiles):
            if since <= day:
                return profile
        raise AssertionError("the first profile holds from the start of time")

    def tax_country(self, day: date) -> str | None:
        """The issuer's country: as given, or else that of its ISIN on the day."""
        return self.profile_on(day).tax_country or (self.name_on(day).isin or "")[:2] or None

    def is_eea(self, day: date) -> bool:
        given = self.profile_on(day).eea
        return in_eea(self.name_on(day).isin, day) if given is None else given

    def left_by(self, day: date) -> Action | None:
        """The delisting or merger that has taken it off the exchange on `day`, if any."""
        left = None
        for action in self.history:
            if action.ex_date <= day and isinstance(action.terms, Exit | TakeoverCalledOff):
                left = action if isinstance(action.terms, Exit) else None
        return left

    def is_listed_on(self, day: date) -> bool:
        return self.listing.listed_on <= day and not self.left_by(day)

    @cached_property
    def suspensions(self) -> list[tuple[date, date]]:
        """Each suspension, from its first day up to but not including the day that trading resumes."""
        periods, since = [], None
        for action in self.history:
            if isinstance(action.terms, Suspension):
                since = since or action.ex_date
            elif isinstance(action.terms, Resumption) and since:
                periods.append((since, action.ex_date))
                since = None
        return [*periods, (since, date.max)] if since else periods

    def contradictions(self) -> Iterator[tuple[Action, str]]:
        """The actions that its listing and its other actions rule out, each with the cause."""
        left: Action | None = None
        for number, action in enumerate(self.history):
            what = f"the {action.terms.noun()} {action.id} for {self.name_on(action.ex_date).ticker}"
            needs = action.terms.follows
            if action.ex_date < self.listing.listed_on:
                yield action, f"{what} on {action.ex_date} is before its listing on {self.listing.listed_on}"
            elif needs and not any(earlier.type in needs for earlier in self.history[:number]):
                yield action, f"{what} on {action.ex_date} has no {' or '.join(needs)} before it"
            elif isinstance(action.terms, TakeoverCalledOff):
                if not (left and isinstance(left.terms, Merger)):
                    yield action, f"{what} on {action.ex_date} has no merger left to call off"
                left = None
            elif left and (isinstance(action.terms, Exit) or self._is_gone_for_good(action.ex_date, left)):
                gone = f"it was delisted on {left.ex_date} by the {left.terms.noun()} {left.id}"
                yield action, f"{what} on {action.ex_date} comes after {gone}"
            elif isinstance(action.terms, Exit):
                left = action

    def _is_gone_for_good(self, day: date, left: Action) -> bool:
        """The target of a takeover that is later called off has gone on trading, and may have acted."""
        returns = (each.ex_date for each in self.history if isinstance(each.terms, TakeoverCalledOff))
        return day > left.ex_date and all(back < day for back in returns)
