"""What every event has in common. Each aggregate defines its own events."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar

from msgspec import NODEFAULT, Struct

if TYPE_CHECKING:
    from domain.book import Book

SecurityId = int
"""The ledger's own number for a security. Tickers and ISINs are dated names for it."""


class Record(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """An immutable value that is stored as JSON. A default is not stored, so it may never change."""

    @classmethod
    def columns(cls) -> dict[str, bool]:
        """Each field, and whether it is needed."""
        defaults = dict(zip(cls.__struct_fields__[::-1], cls.__struct_defaults__[::-1], strict=False))
        return {field: defaults.get(field, NODEFAULT) is NODEFAULT for field in cls.__struct_fields__}

    def given(self) -> dict[str, object]:
        """The fields that have a value."""
        fields = self.__struct_fields__
        return {field: value for field in fields if (value := getattr(self, field)) not in (None, ())}

    def spelled(self) -> str:
        return ", ".join(f"{field} {spell(value)}" for field, value in self.given().items())


def spell(value: object) -> str:
    """A value as a user would write it in a cell."""
    if isinstance(value, tuple):
        return "|".join(map(spell, value))
    if isinstance(value, bool):
        return str(value).lower()
    return format(value, "f") if isinstance(value, Decimal) else str(value)


def as_cell(value: object) -> str:
    """The same, for a value that may not be given."""
    return "" if value is None else spell(value)


class Source(Record, frozen=True):
    """The file, and the row of it, that a fact came from."""

    file: str
    sha256: str
    row: int | None = None

    def __str__(self) -> str:
        return self.file if self.row is None else f"{self.file} row {self.row}"


class Event(Record, frozen=True):
    """Something that happened to one aggregate.

    `topic` is the name that it is stored under, and never changes. When a payload must change,
    raise `schema` and teach `upcast` to lift the older one.
    """

    topic: ClassVar[str]
    aggregate: ClassVar[str]
    schema: ClassVar[int] = 1
    bulky: ClassVar[bool] = False
    """Too many or too large to load into the book. `glance` tells the book all that it needs of one."""

    @classmethod
    def topics(cls) -> Iterable[str]:
        return (cls.topic,)

    @classmethod
    def upcast(cls, payload: dict[str, object], schema: int) -> dict[str, object]:
        """Lift a payload from `schema` to the next."""
        return payload

    @classmethod
    def glance(cls, book: Book, effective_on: date) -> None:
        """What `apply` does for a bulky event, without its payload."""

    def stored_as(self) -> str:
        return self.topic

    def aggregate_name(self) -> str:
        return self.aggregate

    def key(self) -> str:
        """Which aggregate of its kind: a security's number, an index code, a date."""
        raise NotImplementedError

    def effective(self) -> date:
        raise NotImplementedError

    def securities(self) -> Iterable[SecurityId]:
        return ()

    def apply(self, book: Book, source: Source | None) -> None:
        """Change the book. This runs again on every replay, so it never validates or decides."""
        raise NotImplementedError

    def sentence(self, book: Book) -> str:
        raise NotImplementedError
