"""What happens to a security: its listing, new facts, lists of shareholders and corporate actions."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from domain.constituent.actions import ACTION_TYPES, Action
from domain.constituent.adjusted import Spans
from domain.constituent.shareholders import Shareholders
from domain.values import Event, Facts, Listing, SecurityId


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
    dated_by: ClassVar[str] = "listing.listed_on"
    listing: Listing


class ListingCorrected(SecurityListed, frozen=True):
    topic: ClassVar[str] = "ListingCorrected"


class ListingWithdrawn(_OnSecurity, frozen=True):
    """It counts as never listed. Its number is not used again."""

    topic: ClassVar[str] = "ListingWithdrawn"
    dated_by: ClassVar[str] = "listed_on"
    listed_on: date


class FactsChanged(_OnSecurity, frozen=True):
    """A second event for the same date corrects the first."""

    topic: ClassVar[str] = "FactsChanged"
    effective_on: date
    facts: Facts


class FactsChangeCancelled(_OnSecurity, frozen=True):
    topic: ClassVar[str] = "FactsChangeCancelled"
    effective_on: date


class ShareholdersRecorded(_OnSecurity, frozen=True):
    """A second event for the same date corrects the first."""

    topic: ClassVar[str] = "ShareholdersRecorded"
    dated_by: ClassVar[str] = "as_of"
    as_of: date
    register: Shareholders


class AdjustedPricesNoted(_OnSecurity, frozen=True):
    """All the stretches of days for which its prices came back-adjusted. It replaces the note before it."""

    topic: ClassVar[str] = "AdjustedPricesNoted"
    effective_on: date
    spans: Spans


class ShareholdersWithdrawn(_OnSecurity, frozen=True):
    topic: ClassVar[str] = "ShareholdersWithdrawn"
    dated_by: ClassVar[str] = "as_of"
    as_of: date


class ActionEvent(ConstituentEvent, frozen=True):
    dated_by: ClassVar[str] = "action.ex_date"
    action: Action

    def securities(self) -> Iterable[SecurityId]:
        return self.action.securities()

    def key(self) -> str:
        return str(self.action.security)


class ActionAnnounced(ActionEvent, frozen=True):
    """Stored under the name of its type: DividendAnnounced, SplitApplied and so on."""

    topic: ClassVar[str] = "ActionAnnounced"

    @classmethod
    def topics(cls) -> Iterable[str]:
        return (terms.event for terms in ACTION_TYPES.values())

    def stored_as(self) -> str:
        return self.action.terms.event


class ActionAmended(ActionEvent, frozen=True):
    topic: ClassVar[str] = "ActionAmended"


class ActionCancelled(_OnSecurity, frozen=True):
    topic: ClassVar[str] = "ActionCancelled"
    dated_by: ClassVar[str] = "ex_date"
    id: str
    ex_date: date
    erased: bool = False
    """The command that gave it is reversed, so its id is free again."""
