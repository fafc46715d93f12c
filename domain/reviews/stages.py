"""Which decisions each stage of a close calls for, for one index or for the market."""

from collections.abc import Callable, Iterable, Iterator

from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.reviews.candidates import CutOff
from domain.reviews.cappings_due import capping_due, hand_cappings_due, opening_capping_due
from domain.reviews.due import opening_due, review_due
from domain.reviews.liquidity import History
from domain.reviews.segments_due import moves_due, revision_due
from domain.values import Decision, Stage

_REVIEWS = {Stage.OPENING: opening_due, Stage.REVIEW: review_due}
_CAPPINGS = {
    Stage.OPENING_CAPPING: opening_capping_due,
    Stage.CAPPING: capping_due,
    Stage.CAPPING_BY_HAND: hand_cappings_due,
}
FOR_THE_MARKET: dict[Stage, Callable[[ClosedDay, History], Iterable[Decision]]] = {
    Stage.REVISION: revision_due,
    Stage.SEGMENTS: moves_due,
}


def decisions_due(stage: Stage, today: IndexDay, cut_off: CutOff, deciding: bool) -> list[Decision]:
    if stage in _REVIEWS:
        return list(_REVIEWS[stage](today, cut_off, deciding))
    return list(_CAPPINGS[stage](today, cut_off.day)) if stage in _CAPPINGS else []


def decide_afresh(stage: Stage, day: ClosedDay, only: str | None, history: History) -> Iterator[Decision]:
    """What a close would decide on a day that has no decisions yet. Each is put in the day's book alone."""
    if stage in FOR_THE_MARKET:
        groups: Iterable[list[Decision]] = [list(FOR_THE_MARKET[stage](day, history))]
    elif stage is Stage.CAPPING_BY_HAND:
        return
    else:
        cut_off = CutOff(day, history)
        groups = (
            decisions_due(stage, index, cut_off, deciding=True)
            for code, index in day.indices.items()
            if index.rules.shares == "periodic" and only in (None, code)
        )
    for group in groups:
        for decision in group:
            day.book.apply(decision)
            yield decision
