"""The figures that differ between two points of knowledge, with the commands that changed them."""

from dataclasses import dataclass

from projections.frames import Framed
from projections.queries.audit.changes import FigureChange, changes_since
from projections.queries.audit.trail import LoggedCommand, commands_at
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class Difference(Framed):
    earlier: int
    later: int
    changes: Answer[FigureChange]
    commands: Answer[LoggedCommand]
    """Those that caused the changes."""


def diff(one: View, other: View, code: str | None = None) -> Difference:
    """From the earlier of two views to the later: for one index and its members, or for everything."""
    earlier, later = sorted((one, other), key=lambda view: view.position)
    code = later.definition(code).index_code if code else None
    changes = list(changes_since(later, earlier.position, code))
    causes = {int(position) for change in changes for position in change.caused_by.split()}
    later.notes.append(f"Before is at position {earlier.position}, and after is at {later.position}.")
    caused = Answer(LoggedCommand, commands_at(later, causes), later.position, ())
    return Difference(earlier.position, later.position, later.answer(FigureChange, changes), caused)
