"""One security as its events leave it, and the rules on what may happen to it next."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from functools import cached_property

from domain.constituent.actions import Action
from domain.constituent.actions.exits import Exit, Merger, TakeoverCalledOff
from domain.constituent.actions.status import Rename, Resumption, Suspension
from domain.constituent.events import ActionAmended, ActionAnnounced, ActionCancelled, FactsChanged
from domain.constituent.free_float import Shareholders
from domain.values.errors import Refusal
from domain.values.events import SecurityId, Source
from domain.values.security import Facts, Listing, Name, Profile, in_eea


class Constituent:
    def __init__(self, security: SecurityId, listing: Listing) -> None:
        self.id = security
        self.listing = listing
        self.changes: dict[date, Facts] = {}
        self.actions: dict[str, Action] = {}
        self.registers: dict[date, Shareholders] = {}
        self.named_by: dict[date, Source | None] = {}
        """The row that gave it its name from a date."""

    def forget_derived(self) -> None:
        kept = vars(self)
        for derived in ("history", "names", "profiles", "mergers", "suspensions"):
            if derived in kept:
                del kept[derived]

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
        profiles = [(date.min, Profile().changed_by(self.listing.facts))]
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

    def announce(self, action: Action) -> ActionAnnounced | ActionAmended:
        return ActionAmended(action=action) if action.id in self.actions else ActionAnnounced(action=action)

    def cancel(self, action_id: str) -> ActionCancelled:
        action = self.actions[action_id]
        return ActionCancelled(security=self.id, id=action_id, ex_date=action.ex_date)

    def change(self, day: date, facts: Facts) -> FactsChanged:
        if day <= self.listing.listed_on:
            raise Refusal(
                f'effective_date "{day}" is not after the listing of {self.listing.ticker} on '
                f"{self.listing.listed_on}. Correct the listing instead."
            )
        return FactsChanged(security=self.id, effective_on=day, facts=facts)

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
