"""Discretionary adjustments of one index (IM 4.1), fast entry (IM 4.11) and fast exit (IM 2.4.4, 4.12)."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, get_args

from domain.rulebook.model import Rulebook
from domain.values import Record, Refusal, SecurityId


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
        if rules.weighting.rule == "price" and self.given().get("shares", 1) != 1:
            raise Refusal("this index is weighted by price, and holds one share of each member.")


class AddMember(MemberAdjustment, frozen=True, tag="add_member"):
    """Put a security in between reviews: a fast entry. By default with its free float shares."""

    command: ClassVar[str] = "add-member"
    shares: Decimal | None = None


class RemoveMember(MemberAdjustment, frozen=True, kw_only=True, tag="remove_member"):
    """Take a member out with no replacement: a fast exit. It goes at its previous close, or at a price."""

    command: ClassVar[str] = "remove-member"
    price: Decimal | None = None


class SetShares(MemberAdjustment, frozen=True, kw_only=True, tag="set_shares"):
    """Set a member's index shares. Its capping factor stays, so its uncapped shares move with them."""

    command: ClassVar[str] = "set-shares"
    shares: Decimal


class SuspendMember(MemberAdjustment, frozen=True, tag="suspend_member"):
    """Leave a member out of the index's calculation until it is resumed."""

    command: ClassVar[str] = "suspend-member"


class ResumeMember(MemberAdjustment, frozen=True, tag="resume_member"):
    """Count a suspended member again, from its previous close."""

    command: ClassVar[str] = "resume-member"


class Rebase(IndexAdjustment, frozen=True, kw_only=True, tag="rebase"):
    """Make the date a new base date: every variant closes at the level. Earlier levels stay."""

    command: ClassVar[str] = "rebase"
    level: Decimal


class SetFixing(IndexAdjustment, frozen=True, kw_only=True, tag="set_fixing"):
    """Set the day's fixing in place of the calculated one."""

    command: ClassVar[str] = "set-fixing"
    level: Decimal

    def check(self, rules: Rulebook) -> None:
        if "fixing" not in rules.variants:
            raise Refusal("this index has no fixing.")


class Discontinue(IndexAdjustment, frozen=True, tag="discontinue"):
    """End the index. The date is the first without a level."""

    command: ClassVar[str] = "discontinue"


AnyAdjustment = (
    AddMember | RemoveMember | SetShares | SuspendMember | ResumeMember | Rebase | SetFixing | Discontinue
)

ADJUSTMENT_TYPES: dict[str, type[IndexAdjustment]] = {
    kind.type_name(): kind for kind in get_args(AnyAdjustment)
}
