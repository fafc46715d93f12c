"""Discretionary adjustments of one index (IM 4.1), fast entry (IM 4.11) and fast exit (IM 2.4.4, 4.12)."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Self, get_args

from msgspec.structs import replace

from domain.calculation.state import Amounts, Basket, Holding
from domain.constituent.free_float import free_float_factor
from domain.values.errors import Refusal
from domain.values.events import Record, SecurityId
from domain.values.numbers import ONE, ZERO
from domain.values.ratio import Ratio

if TYPE_CHECKING:
    from domain.book import Book
    from domain.calculation.index_day import IndexDay
    from domain.calculation.opening import Opening
    from domain.index.aggregate import Index
    from domain.rulebook.model import Rulebook


class IndexAdjustment(Record, frozen=True, kw_only=True, tag_field="type"):
    command: ClassVar[str]
    id: str
    effective_on: date

    @classmethod
    def type_name(cls) -> str:
        return str(cls.__struct_config__.tag)

    def securities(self) -> tuple[SecurityId, ...]:
        return ()

    def check(self, rules: Rulebook) -> None:
        """Refuse an adjustment that the index's rulebook has no place for."""

    def inherited_by(self, child: Index, book: Book) -> Self | None:
        """What an index that follows this one does."""
        return None

    def losses(self, day: Opening) -> Amounts:
        """CI 5.1: what the index loses on each share that it gives up at a set price."""
        return {}

    def apply(self, today: IndexDay, day: Opening) -> None:
        """Take effect at the opening, valued on the previous close."""

    def phrase(self, book: Book) -> str:
        terms = {name: value for name, value in self.given().items() if name not in ("id", "effective_on")}
        for security in self.securities():
            terms["security"] = book.ticker(security, self.effective_on)
        spelled = ", ".join(f"{name} {value}" for name, value in terms.items())
        return f"{self.type_name().replace('_', ' ')}{spelled and ', '}{spelled}"


class MemberAdjustment(IndexAdjustment, frozen=True, kw_only=True):
    security: SecurityId
    inherited: bool = False

    def given(self) -> dict[str, object]:
        return {name: value for name, value in super().given().items() if name != "inherited"}

    def securities(self) -> tuple[SecurityId, ...]:
        return (self.security,)

    def check(self, rules: Rulebook) -> None:
        if rules.shares == "parent":
            raise Refusal("this index holds what its parent holds. Adjust the parent.")

    def inherited_by(self, child: Index, book: Book) -> Self | None:
        profile = book.constituents[self.security].profile_on(self.effective_on)
        fits = child.rules_on(self.effective_on).universe.admits_gics(profile)
        return replace(self, inherited=True) if fits else None

    def apply(self, today: IndexDay, day: Opening) -> None:
        if objection := self._objection(today, day):
            if not self.inherited:
                raise Refusal(f"{day.subject(self.security)} {objection}.")
        else:
            self._change(today, day)

    def _objection(self, today: IndexDay, day: Opening) -> str | None:
        return None if self.security in today.state.basket else "is not a member"

    def _change(self, today: IndexDay, day: Opening) -> None:
        raise NotImplementedError


def _sitting(today: IndexDay) -> Iterator[Basket]:
    """The live basket, and its copies that wait for a capping to come into force."""
    yield today.state.basket
    yield from (pending.basket for pending in today.state.pending.values() if not pending.cut_off)


class AddMember(MemberAdjustment, frozen=True, tag="add_member"):
    """Put a security in between reviews: a fast entry. By default with its free float shares."""

    command: ClassVar[str] = "add-member"
    shares: Decimal | None = None

    def uncapped(self, rules: Rulebook, day: Opening) -> Decimal:
        count = day.count(self.security)
        if self.shares or rules.shares == "daily":
            return self.shares or count.daily
        return count.eligible * free_float_factor(day.book, self.security, day.date, rules.free_float)

    def _objection(self, today: IndexDay, day: Opening) -> str | None:
        if self.security in today.state.basket:
            return "is already a member"
        if not (day.market.is_listed(self.security) and day.market.prices.get(self.security)):
            return "is not listed, or has no previous price"
        return None if self.uncapped(today.rules, day) else "has no free float"

    def _change(self, today: IndexDay, day: Opening) -> None:
        uncapped = self.uncapped(today.rules, day)
        holding = Holding(uncapped, uncapped * today.state.factors.get(day.date, {}).get(self.security, ONE))
        state, constituent = today.state, day.book.constituents[self.security]
        for basket in _sitting(today):
            basket[self.security] = holding
        for pending in state.pending.values():
            # Listed too late for that review, it must not fall out again days after it entered.
            if pending.cut_off and constituent.listing.listed_on > pending.cut_off:
                pending.basket[self.security] = holding
        if today.rules.shares == "daily":
            profile = constituent.profile_on(day.date)
            state.pinned.pop(self.security, None)
            if self.shares or not (profile.gics and today.rules.universe.admits(profile)):
                state.pinned[self.security] = uncapped


class RemoveMember(MemberAdjustment, frozen=True, kw_only=True, tag="remove_member"):
    """Take a member out with no replacement: a fast exit. It goes at its previous close, or at a price."""

    command: ClassVar[str] = "remove-member"
    price: Decimal | None = None

    def losses(self, day: Opening) -> Amounts:
        if self.price is None or self.security not in day.previous:
            return {}
        return {self.security: day.previous[self.security] - day.quoted_in_nok(self.price, self.security)}

    def _change(self, today: IndexDay, day: Opening) -> None:
        for basket in (today.state.basket, *(pending.basket for pending in today.state.pending.values())):
            basket.remove(self.security)
        if today.rules.shares == "daily":
            today.state.pinned[self.security] = ZERO


class SetShares(MemberAdjustment, frozen=True, kw_only=True, tag="set_shares"):
    """Set a member's index shares. Its capping factor stays, so its uncapped shares move with them."""

    command: ClassVar[str] = "set-shares"
    shares: Decimal

    def inherited_by(self, child: Index, book: Book) -> Self | None:
        return None

    def _change(self, today: IndexDay, day: Opening) -> None:
        held = today.state.basket[self.security]
        ratio = Ratio(self.shares, held.shares)
        for basket in _sitting(today):
            basket[self.security] = basket[self.security].scaled(ratio)
        if today.rules.shares == "daily":
            today.state.pinned[self.security] = self.shares


class SuspendMember(MemberAdjustment, frozen=True, tag="suspend_member"):
    """Leave a member out of both sums until it is resumed."""

    command: ClassVar[str] = "suspend-member"

    def _change(self, today: IndexDay, day: Opening) -> None:
        today.state.suspended[self.security] = day.date


class ResumeMember(MemberAdjustment, frozen=True, tag="resume_member"):
    """Count a suspended member again, from its previous close."""

    command: ClassVar[str] = "resume-member"

    def _objection(self, today: IndexDay, day: Opening) -> str | None:
        return None if self.security in today.state.suspended else "is not suspended from the index"

    def _change(self, today: IndexDay, day: Opening) -> None:
        del today.state.suspended[self.security]


class Rebase(IndexAdjustment, frozen=True, kw_only=True, tag="rebase"):
    """Make the date a new base date: every variant closes at the level. Earlier levels stay."""

    command: ClassVar[str] = "rebase"
    level: Decimal

    def apply(self, today: IndexDay, day: Opening) -> None:
        today.base_value = self.level


class SetFixing(IndexAdjustment, frozen=True, kw_only=True, tag="set_fixing"):
    """Set the day's fixing in place of the calculated one."""

    command: ClassVar[str] = "set-fixing"
    level: Decimal

    def check(self, rules: Rulebook) -> None:
        if "fixing" not in rules.variants:
            raise Refusal("this index has no fixing.")

    def apply(self, today: IndexDay, day: Opening) -> None:
        today.fixing = self.level


class Discontinue(IndexAdjustment, frozen=True, tag="discontinue"):
    """End the index. The date is the first without a level."""

    command: ClassVar[str] = "discontinue"


AnyAdjustment = (
    AddMember | RemoveMember | SetShares | SuspendMember | ResumeMember | Rebase | SetFixing | Discontinue
)

ADJUSTMENT_TYPES: dict[str, type[IndexAdjustment]] = {
    kind.type_name(): kind for kind in get_args(AnyAdjustment)
}
