"""A change as a CloudEvent (1.0, structured, JSON), and what a target of them must do."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from domain.values import LedgerError
from infrastructure.files.json_text import to_json
from projections.feed.changes import Change

MEDIA_TYPE = "application/cloudevents+json"


class Message(NamedTuple):
    id: str
    topic: str
    cursor: str
    body: bytes


def message(change: Change, source: str, ends_command: bool) -> Message:
    """Its id is its cursor, less the full stops that Standard Webhooks keeps out of ids."""
    id = change.cursor.replace(".", "_")
    event = {
        "specversion": "1.0",
        "id": id,
        "source": source,
        "type": f"indexledger.{change.topic}",
        "subject": "/".join(map(str, change.key.values())),
        "time": change.recorded_at,
        "datacontenttype": "application/json",
        "endofcommand": ends_command,
        "data": change,
    }
    return Message(id, change.topic, change.cursor, to_json(event).encode())


class Undelivered(LedgerError):
    """The target did not take a change, or did not say that it had. The relay tries again."""

    def __init__(self, cause: str, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class Start(NamedTuple):
    """For a target that has had nothing yet."""

    cursor: str
    named: bool
    """The user gave a cursor or a position, and not just "now"."""
    selection: str
    """The topics and filters. A target that has had others cannot be resumed, since it would have gaps."""


class Target(Protocol):
    name: str
    """Its address, without anything secret."""
    sent: int

    def resume(self, start: Start) -> str:
        """Connect, and give the cursor of the last change that the target has."""

    def send(self, messages: Sequence[Message]) -> None:
        """In order. If it raises `Undelivered`, `resume` says how far it came."""

    def idle(self) -> None:
        """Called about once a second while there is nothing to send."""

    def close(self) -> None: ...
