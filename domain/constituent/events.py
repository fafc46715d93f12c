"""What happens to a security: its listing, new facts, lists of shareholders and corporate actions."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, ClassVar

from domain.constituent.actions import ACTION_TYPES, Action
from domain.constituent.actions.status import Rename
from domain.constituent.free_float import Shareholders
from domain.values.events import Event, SecurityId, Source
from domain.values.security import Facts, Listing

if TYPE_CHECKING:
    from domain.book import Book


class ConstituentEvent(Event, frozen=True):
    aggregate: ClassVar[str] = "Constituent"

    def key(self) -> str:
        return str(next(iter(self.securities())))


class _OnSecurity(ConstituentEvent, frozen=True):
    security: SecurityId

    def securities(self) -> Iterable[SecurityId]:
        return (self.security,)


class SecurityListed(_OnSecurity, frozen=True):
    topic: ClassVar[str] = "SecurityListed"
    listing: Listing

    def effective(self) -> date:
        return self.listing.listed_on

    def apply(self, book: Book, source: Source | None) -> None:
        book.put_listing(self.security, self.listing, source)

    def sentence(self, book: Book) -> str:
        facts = self.listing.facts
        return f"{self.listing.ticker} ({facts.name}) is listed with {facts.shares:,f} shares."


class ListingCorrected(SecurityListed, frozen=True):
    topic: ClassVar[str] = "ListingCorrected"

    def sentence(self, book: Book) -> str:
        return f"Corrected: {super().sentence(book)}"


class FactsChanged(_OnSecurity, frozen=True):
    """A second event for the same date corrects the first."""

    topic: ClassVar[str] = "FactsChanged"
    effective_on: date
    facts: Facts

    def effective(self) -> date:
        return self.effective_on

    def apply(self, book: Book, source: Source | None) -> None:
        constituent = book.constituents[self.security]
        constituent.changes[self.effective_on] = self.facts
        book.note_facts(constituent, self.effective_on)

    def sentence(self, book: Book) -> str:
        return f"{book.ticker(self.security, self.effective_on)} now has {self.facts.spelled()}."


class FactsChangeCancelled(_OnSecurity, frozen=True):
    topic: ClassVar[str] = "FactsChangeCancelled"
    effective_on: date

    def effective(self) -> date:
        return self.effective_on

    def apply(self, book: Book, source: Source | None) -> None:
        constituent = book.constituents[self.security]
        del constituent.changes[self.effective_on]
        book.note_facts(constituent, self.effective_on)

    def sentence(self, book: Book) -> str:
        return f"The change of facts for {book.ticker(self.security, self.effective_on)} is cancelled."


class ShareholdersRecorded(_OnSecurity, frozen=True):
    """A second event for the same date corrects the first."""

    topic: ClassVar[str] = "ShareholdersRecorded"
    as_of: date
    register: Shareholders

    def effective(self) -> date:
        return self.as_of

    def apply(self, book: Book, source: Source | None) -> None:
        book.constituents[self.security].registers[self.as_of] = self.register
        book.changes.restate(self.as_of)

    def sentence(self, book: Book) -> str:
        return f"{len(self.register)} shareholders of {book.ticker(self.security, self.as_of)} are recorded."


class _WithAction(ConstituentEvent, frozen=True):
    action: Action

    def effective(self) -> date:
        return self.action.ex_date

    def securities(self) -> Iterable[SecurityId]:
        return self.action.securities()

    def apply(self, book: Book, source: Source | None) -> None:
        book.put_action(self.action, source)
        if isinstance(self.action.terms, Rename):
            book.constituents[self.action.security].named_by[self.action.ex_date] = source


class ActionAnnounced(_WithAction, frozen=True):
    """Stored under the name of its type: DividendAnnounced, SplitApplied and so on."""

    topic: ClassVar[str] = "ActionAnnounced"

    @classmethod
    def topics(cls) -> Iterable[str]:
        return (terms.event for terms in ACTION_TYPES.values())

    def stored_as(self) -> str:
        return self.action.terms.event

    def sentence(self, book: Book) -> str:
        return f"{self.action.phrase(book)}."


class ActionAmended(_WithAction, frozen=True):
    topic: ClassVar[str] = "ActionAmended"

    def sentence(self, book: Book) -> str:
        return f"Amended: {self.action.phrase(book)}."


class ActionCancelled(_OnSecurity, frozen=True):
    topic: ClassVar[str] = "ActionCancelled"
    id: str
    ex_date: date

    def effective(self) -> date:
        return self.ex_date

    def apply(self, book: Book, source: Source | None) -> None:
        book.cancelled_actions[self.id] = book.drop_action(self.id)

    def sentence(self, book: Book) -> str:
        return f"The action {self.id} for {book.ticker(self.security, self.ex_date)} is cancelled."
