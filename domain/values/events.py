"""What every event has in common. Each aggregate defines its own events."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import ClassVar

from msgspec import NODEFAULT, Struct, json

SecurityId = int
"""The ledger's own number for a security. Tickers and ISINs are dated names for it."""


SeriesId = int
"""The ledger's own number for a series. A designation changes, and recurs after ten years."""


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
    """Something that happened to one aggregate. It is data: the aggregate folds it, and the trail words it.

    `topic` is the name that it is stored under, and never changes. When a payload must change,
    raise `schema` and teach `upcast` to lift the older one.
    """

    topic: ClassVar[str]
    aggregate: ClassVar[str]
    keyed_by: ClassVar[str]
    """The field that says which aggregate of its kind: a security's number, an index code, a date."""
    dated_by: ClassVar[str] = "effective_on"
    schema: ClassVar[int] = 1
    bulky: ClassVar[bool] = False
    """Too many or too large to load into the book. Its `outline` is all that the book needs of one."""

    @classmethod
    def topics(cls) -> Iterable[str]:
        return (cls.topic,)

    @classmethod
    def upcast(cls, payload: dict[str, object], schema: int) -> dict[str, object]:
        """Lift a payload from `schema` to the next."""
        return payload

    @classmethod
    def outline(cls, effective_on: date) -> Event | None:
        """A bulky event without its payload, if the book needs to hear of it at all."""
        return None

    def stored_as(self) -> str:
        return self.topic

    def encoded(self) -> bytes:
        """Its payload. What stands in for a dict or a tuple is written as one."""
        return json.encode(
            self, enc_hook=lambda held: dict(held) if isinstance(held, Mapping) else tuple(held)
        )

    def aggregate_name(self) -> str:
        return self.aggregate

    def key(self) -> str:
        return str(attrgetter(self.keyed_by)(self))

    def effective(self) -> date:
        day: date = attrgetter(self.dated_by)(self)
        return day

    def securities(self) -> Iterable[SecurityId]:
        return ()


class Aggregate:
    """Its commands check and return events. They change nothing: only `apply` does."""

    version = 0
    """How many of its events it has folded, where it is loaded by itself."""

    def apply(self, event: Event, source: Source | None = None) -> None:
        """Fold one of its own events in. This runs on every replay, so it never validates or decides."""
        raise NotImplementedError
