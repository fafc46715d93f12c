"""The Index aggregate's decisions: a review and a capping, each with its inputs and its result."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import ClassVar, Literal

from domain.rulebook.model import Capping
from domain.values import ONE, Amounts, Decision, Record, SecurityId, Stage


class IndexDecision(Decision, frozen=True, kw_only=True):
    aggregate: ClassVar[str] = "Index"
    keyed_by: ClassVar[str] = "index"
    index: str


class Verdict(Record, frozen=True, kw_only=True):
    security: SecurityId
    selected: bool
    reason: str
    rank: int | None = None
    free_float: Decimal
    market_value: Decimal
    turnover: Decimal | None = None
    traded: Decimal | None = None


class UnreadVerdicts(Sequence[Verdict]):
    """It stands in for a stored review's tuple of verdicts, and is equal to it."""

    @abstractmethod
    def members(self) -> Amounts:
        """Without reading the rest of them."""


class ReviewHeld(IndexDecision, frozen=True, kw_only=True):
    """It fixes members and free float factors. The share counts under them are facts, read on replay."""

    topic: ClassVar[str] = "ReviewHeld"
    verdicts: tuple[Verdict, ...] = ()
    shortage: str | None = None
    """Why nothing could be selected. The sitting members then stay."""

    @property
    def opening(self) -> bool:
        return self.decided_on == self.effective_on

    def stage(self) -> Stage:
        return Stage.OPENING if self.opening else Stage.REVIEW

    def members(self) -> Amounts:
        """Each one selected, with its free float factor."""
        if isinstance(self.verdicts, UnreadVerdicts):
            return self.verdicts.members()
        return {verdict.security: verdict.free_float for verdict in self.verdicts if verdict.selected}

    def securities(self) -> Iterable[SecurityId]:
        return self.members()


Trigger = Literal["opening", "review", "composition", "scheduled", "entry", "as needed", "by hand"]


class IndexCapped(IndexDecision, frozen=True, kw_only=True):
    topic: ClassVar[str] = "IndexCapped"
    trigger: Trigger
    uncapped_weights: Mapping[SecurityId, Decimal]
    weights: Mapping[SecurityId, Decimal]
    factors: Mapping[SecurityId, Decimal]
    limits_scaled_by: Decimal = ONE
    limits: Capping | None = None
    """Those of a capping by hand. Any other follows the rulebook."""

    def stage(self) -> Stage:
        stages = {"opening": Stage.OPENING_CAPPING, "by hand": Stage.CAPPING_BY_HAND}
        return stages.get(self.trigger, Stage.CAPPING)

    def securities(self) -> Iterable[SecurityId]:
        return [security for security, factor in self.factors.items() if factor != ONE]
