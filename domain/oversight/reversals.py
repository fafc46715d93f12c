"""A whole command that is taken back."""

from datetime import date
from typing import ClassVar

from domain.values import Event


class CommandReversed(Event, frozen=True, kw_only=True):
    """It changes nothing by itself: the events after it, in the same command, undo the facts."""

    topic: ClassVar[str] = "CommandReversed"
    aggregate: ClassVar[str] = "Command"
    keyed_by: ClassVar[str] = "position"
    dated_by: ClassVar[str] = "day"
    day: date
    name: str
    first_position: int
    position: int
