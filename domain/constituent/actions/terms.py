"""What the terms of every corporate action have in common."""

from decimal import Decimal
from enum import IntEnum
from typing import ClassVar

from domain.values import Ratio, Record, Refusal, SecurityId


class Precedence(IntEnum):
    """The order in which one day's actions apply, each on the result of the one before."""

    NAME = 0
    RETURN = 1
    STATUS = 2
    DIVIDEND = 3
    REPAYMENT = 4
    SPIN_OFF = 5
    SPLIT = 6
    BONUS = 7
    RIGHTS = 8
    COUNT = 9
    DISCRETION = 10
    EXIT = 11


class Terms(Record, frozen=True, kw_only=True, tag_field="type"):
    """The fields of a subclass are the columns that its rows take; those without a default are needed."""

    event: ClassVar[str]
    """The name that its announcement is stored under."""
    command: ClassVar[str]
    section: ClassVar[str]
    precedence: ClassVar[Precedence] = Precedence.STATUS
    follows: ClassVar[tuple[str, ...]] = ()
    """The types of which one must come earlier for the same security."""
    needs_reason: ClassVar[bool] = False
    takes_vwap: ClassVar[bool] = False
    methods: ClassVar[tuple[str, ...]] = ()
    alternatives: ClassVar[tuple[str, ...]] = ()
    """The contract adjustments that A.2.2 lets the exchange choose among."""

    @classmethod
    def type_name(cls) -> str:
        return str(cls.__struct_config__.tag)

    @classmethod
    def noun(cls) -> str:
        return cls.type_name().replace("_", " ")

    def counterpart(self) -> SecurityId | None:
        """The acquirer, or the company that is spun off."""
        return None

    def check(self) -> None:
        """Refuse terms that make no sense together."""

    def _need(self, because: str, *columns: str) -> None:
        if missing := [column for column in columns if column not in self.given()]:
            raise Refusal(f"a {self.noun()} {because} needs {' and '.join(missing)}.")

    def _forbid(self, because: str, *columns: str) -> None:
        if extra := [column for column in columns if column in self.given()]:
            raise Refusal(f"a {self.noun()} {because} takes no {' or '.join(extra)}. Leave it empty.")


class IntoAnother:
    """For terms that may give `new_shares` of `other` for every `old_shares`.

    They declare these fields themselves, because the order of their fields is stored.
    """

    __slots__ = ()
    other: SecurityId | None
    new_shares: Decimal | None
    old_shares: Decimal | None

    def counterpart(self) -> SecurityId | None:
        return self.other

    def ratio(self) -> Ratio | None:
        return Ratio(self.new_shares, self.old_shares) if self.new_shares and self.old_shares else None
