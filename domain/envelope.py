"""An event as it is stored: JSON that says who recorded what, when and why."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, cached_property
from importlib import import_module
from pkgutil import walk_packages
from typing import NamedTuple, TypeVar
from uuid import UUID

import msgspec

from domain.editions import require_known
from domain.values import Event, Record, Source, StorageError

AGGREGATE_PACKAGES = ("constituent", "index", "derivative_series", "segment", "trading_day", "oversight")
Part = TypeVar("Part")


class Stamp(Record, frozen=True):
    """The command that an event belongs to."""

    id: UUID
    name: str
    actor: str
    reason: str
    recorded_at: datetime
    idempotency_key: str | None = None
    request_sha256: str | None = None
    edition: int = 1
    """That of the calculation, as it was in force when the command began."""


class Envelope(Record, frozen=True, kw_only=True):
    aggregate: str
    key: str
    schema: int
    effective_on: date
    command: Stamp
    committed_at: datetime | None = None
    """On a command's last event: from when the command is known. Without it, that is the stamp's time."""
    source: Source | None = None
    data: msgspec.Raw


class Sealed(NamedTuple):
    """An event on its way to the log."""

    topic: str
    envelope: Envelope
    event: Event | None
    """Kept at hand, to save decoding it again, unless it is bulky."""

    def at(self, position: int) -> "Recorded":
        recorded = Recorded(position, self.topic, self.envelope)
        if self.event:
            vars(recorded)["event"] = self.event
        return recorded


def seal(event: Event, stamp: Stamp, source: Source | None) -> Sealed:
    envelope = Envelope(
        aggregate=event.aggregate_name(),
        key=event.key(),
        schema=event.schema,
        effective_on=event.effective(),
        command=stamp,
        source=source,
        data=msgspec.Raw(event.encoded()),
    )
    return Sealed(event.stored_as(), envelope, None if event.bulky else event)


@dataclass(frozen=True)
class Recorded:
    """An event at its position in the log. The payload is decoded only if someone asks for it."""

    position: int
    topic: str
    envelope: Envelope

    @classmethod
    def decode(cls, position: int, topic: str, state: bytes) -> "Recorded":
        try:
            envelope = _ENVELOPE.decode(state)
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise unreadable(position, error) from None
        require_known(envelope.command.edition)
        return cls(position, topic, envelope)

    @property
    def bulky(self) -> bool:
        return self.topic in bulky_topics()

    def for_the_book(self) -> Event | None:
        return event_types()[self.topic].outline(self.envelope.effective_on) if self.bulky else self.event

    def part(self, kind: type[Part]) -> Part:
        """Only the fields that `kind` names, which is quicker than all of a large event."""
        event = event_types().get(self.topic)
        is_current = event and event.schema == self.envelope.schema
        try:
            return msgspec.json.decode(
                self.envelope.data if is_current else msgspec.json.encode(self.event), type=kind
            )
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise unreadable(self.position, error) from None

    @cached_property
    def event(self) -> Event:
        return _event(self.position, self.topic, self.envelope.schema, self.envelope.data)


class _Edition(msgspec.Struct, gc=False):
    edition: int = 1


class _Contents(msgspec.Struct, gc=False):
    """What a fold needs of an `Envelope`."""

    schema: int
    command: _Edition
    data: msgspec.Raw
    source: Source | None = None


_ENVELOPE, _CONTENTS = msgspec.json.Decoder(Envelope), msgspec.json.Decoder(_Contents)


def for_folding(position: int, topic: str, state: bytes) -> tuple[Event, Source | None]:
    """The same as by way of `Recorded`, in half the time."""
    try:
        contents = _CONTENTS.decode(state)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise unreadable(position, error) from None
    require_known(contents.command.edition)
    return _event(position, topic, contents.schema, contents.data), contents.source


def _event(position: int, topic: str, schema: int, data: msgspec.Raw) -> Event:
    kind = event_types().get(topic)
    if kind is None or schema > kind.schema:
        raise StorageError(
            f"The event at position {position} ({topic}, schema {schema}) was written by a "
            "newer release of indexledger. Upgrade to read this ledger."
        )
    try:
        if schema == kind.schema:
            return msgspec.json.decode(data, type=kind)
        payload = msgspec.json.decode(data)
        for older in range(schema, kind.schema):
            payload = kind.upcast(payload, older)
        return msgspec.convert(payload, kind)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise unreadable(position, error) from None


def unreadable(position: int, error: Exception) -> StorageError:
    return StorageError(f"The event at position {position} is damaged ({error}). Run `indexledger verify`.")


@cache
def event_types() -> dict[str, type[Event]]:
    """Every event class, by the names that it is stored under. A mere look-up never imports them."""
    for name in AGGREGATE_PACKAGES:
        for module in walk_packages(import_module(f"domain.{name}").__path__, f"domain.{name}."):
            import_module(module.name)
    return {topic: kind for kind in _descendants(Event) if "topic" in vars(kind) for topic in kind.topics()}


@cache
def bulky_topics() -> frozenset[str]:
    return frozenset(topic for topic, kind in event_types().items() if kind.bulky)


def _descendants(kind: type[Event]) -> Iterator[type[Event]]:
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)
