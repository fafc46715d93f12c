"""What a caller says about a write, and what it is told back."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TypedDict

from commands.warning_kinds import grouped, kind_by_wording
from domain.values import Refusal
from projections.queries.audit.changes import FigureChange


class WriteOptions(TypedDict, total=False):
    actor: str | None
    """Default: the ledger object's, or else the login name."""
    reason: str | None
    correct: bool
    """Record what contradicts a recorded fact as a correction. It needs a reason."""
    dry_run: bool
    idempotency_key: str | None
    """A repeat of the same command under this key records nothing. Another command under it is refused."""


@dataclass(frozen=True, slots=True)
class UnusableRow:
    file: str
    row: int
    cause: str
    cells: Mapping[str, str]
    """Under our names for the columns."""


@dataclass(frozen=True, slots=True)
class Receipt:
    command: str
    position: int
    """The ledger's position afterwards. After a dry run, it is what it was."""
    last_closed: date | None = None
    events: Mapping[str, int] = field(default_factory=dict)
    """How many of each type were recorded, or would be."""
    skipped: int = 0
    """Rows that were already recorded."""
    restated: int = 0
    """Days of an index whose levels changed."""
    warnings: tuple[str, ...] = ()
    changes: tuple[FigureChange, ...] = ()
    """For a dry run or a proposal, the figures that would change."""
    dry_run: bool = False
    repeated: bool = False
    """The idempotency key was known, so this tells of the first time."""
    needs_approval: str | None = None
    """Why it waits for a second person, or after a dry run why it would."""
    proposal: int | None = None
    """The number of the proposal that was recorded in its place. Nothing else has changed."""
    warning_kinds: tuple[str, ...] = ()
    """The kind of each warning."""
    warning_weights: tuple[float, ...] = ()
    """How far off each warning's figure is, as a fraction, or else 0."""

    def grouped_warnings(self) -> dict[str, list[str]]:
        """All the warnings by kind. The weightiest kind comes first, and so does its weightiest warning."""
        return grouped(self.warnings, self.warning_kinds, self.warning_weights)

    unusable: tuple[UnusableRow, ...] = ()
    """The rows that an import left out, if it was told to skip those that cannot be used."""

    def warning_first(self, *warnings: str) -> "Receipt":
        """The same, with warnings that came before the command ran."""
        return replace(
            self,
            warnings=(*warnings, *self.warnings),
            warning_kinds=(*map(kind_by_wording, warnings), *self.warning_kinds),
            warning_weights=(*[0] * len(warnings), *self.warning_weights),
        )

    def followed_by(self, later: "Receipt") -> "Receipt":
        events = dict(Counter(self.events) + Counter(later.events))
        return replace(
            later,
            events=events,
            warnings=(*self.warnings, *later.warnings),
            warning_kinds=(*self.warning_kinds, *later.warning_kinds),
            warning_weights=(*self.warning_weights, *later.warning_weights),
        )


class CloseStopped(Refusal):
    """A day was refused. `receipt` tells of the days before it, which are closed."""

    code = "day_refused"

    def __init__(self, refusal: Refusal, receipt: Receipt) -> None:
        super().__init__(*refusal.faults)
        self.receipt = receipt
