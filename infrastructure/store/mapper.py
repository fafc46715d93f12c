"""Stored events as the `eventsourcing` library's domain events: a class for each stable topic."""

from collections.abc import Callable
from datetime import datetime
from typing import Any, ClassVar, cast
from uuid import UUID

import msgspec
from eventsourcing.persistence import Mapper, StoredEvent
from eventsourcing.utils import register_topic

from domain.constituent.aggregate import Constituent
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.derivative_class import DerivativeClass
from domain.envelope import Envelope, Recorded, event_types
from domain.index.aggregate import Index
from domain.oversight.aggregate import Oversight
from domain.segment.aggregate import Segment
from domain.trading_day.aggregate import TradingDay
from domain.trading_day.exchange import Venue
from domain.values import Aggregate, Event

_STARTS: dict[str, Callable[[Any], Aggregate]] = {
    "Constituent": lambda first: Constituent(first.security, first.listing),
    "Index": lambda first: Index(first.index, first.definition),
    "DerivativeSeries": lambda first: DerivativeSeries(first.series, first.listing),
    "DerivativeClass": lambda first: DerivativeClass(),
    "Segment": lambda first: Segment(first.segment),
    "TradingDay": lambda first: TradingDay(first.effective()),
    "Exchange": lambda first: Venue(),
    "OpenItem": lambda first: Oversight(),
    "Edition": lambda first: Oversight(),
    "Approval": lambda first: Oversight(),
    "Checking": lambda first: Oversight(),
}


class LedgerEvent:
    """It is immutable, and has the fields of its `data`; its `envelope` says who recorded it and why."""

    __slots__ = ("_recorded", "originator_id", "originator_version")
    TOPIC: ClassVar[str]
    originator_id: UUID
    originator_version: int
    _recorded: Recorded

    def __init__(self, originator_id: UUID, originator_version: int, recorded: Recorded) -> None:
        for name, value in zip(
            LedgerEvent.__slots__, (recorded, originator_id, originator_version), strict=True
        ):
            object.__setattr__(self, name, value)

    @property
    def envelope(self) -> Envelope:
        return self._recorded.envelope

    @property
    def data(self) -> Event:
        return self._recorded.event

    @property
    def timestamp(self) -> datetime:
        return self.envelope.command.recorded_at

    def mutate(self, aggregate: Aggregate | None) -> Aggregate:
        """The library's repository folds an aggregate through this."""
        aggregate = aggregate or _STARTS[self.envelope.aggregate](self.data)
        aggregate.apply(self.data, self.envelope.source)
        aggregate.version = self.originator_version
        return aggregate

    def __getattr__(self, name: str) -> Any:
        return getattr(self.data, name) if not name.startswith("_") else object.__getattribute__(self, name)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{name} cannot be set: an event is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.originator_id, self.originator_version, self._recorded)

    def __repr__(self) -> str:
        return f"{self.TOPIC}({repr(self.data).partition('(')[2]}"

    def _take_state(self, state: dict[str, Any]) -> None:
        originator = state.pop("originator_id"), state.pop("originator_version")
        LedgerEvent.__init__(self, *originator, Recorded.decode(0, self.TOPIC, msgspec.json.encode(state)))

    # A `Follower` reads with the library's own mapper, which hands an event its stored JSON this way.
    __dict__ = property(lambda self: msgspec.structs.asdict(self.data), _take_state)


def _event_classes() -> dict[str, type[LedgerEvent]]:
    """A type that is stored under several topics, none of them its own name, also gives them a base class."""
    classes: dict[str, type[LedgerEvent]] = {}

    def declare(name: str, base: type[LedgerEvent], about: str | None) -> type[LedgerEvent]:
        own = {"__slots__": (), "__module__": "indexledger.events", "__doc__": about, "TOPIC": name}
        return classes.setdefault(name, type(name, (base,), own))

    for topic, kind in event_types().items():
        is_family = kind.topic not in event_types()
        base = declare(kind.topic, LedgerEvent, kind.__doc__) if is_family else LedgerEvent
        register_topic(topic, declare(topic, base, kind.__doc__))
    return classes


EVENT_CLASSES = _event_classes()


class EventMapper(Mapper[UUID]):
    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        state = msgspec.json.encode(domain_event.envelope)
        return StoredEvent(
            domain_event.originator_id, domain_event.originator_version, domain_event.TOPIC, state
        )

    def to_domain_event(self, stored_event: StoredEvent) -> LedgerEvent:
        recorded = Recorded.decode(getattr(stored_event, "id", 0), stored_event.topic, stored_event.state)
        # The data of a topic from a newer release refuses to be read, and says why.
        kind = EVENT_CLASSES[
            stored_event.topic if stored_event.topic in EVENT_CLASSES else recorded.event.topic
        ]
        return kind(cast(UUID, stored_event.originator_id), stored_event.originator_version, recorded)
