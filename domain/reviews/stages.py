"""Which decisions each stage of a close calls for, for one index."""

from domain.calculation.index_day import IndexDay
from domain.reviews.candidates import CutOff
from domain.reviews.cappings_due import capping_due, hand_cappings_due, opening_capping_due
from domain.reviews.due import opening_due, review_due
from domain.values import Decision, Stage

_REVIEWS = {Stage.OPENING: opening_due, Stage.REVIEW: review_due}
_CAPPINGS = {
    Stage.OPENING_CAPPING: opening_capping_due,
    Stage.CAPPING: capping_due,
    Stage.CAPPING_BY_HAND: hand_cappings_due,
}


def decisions_due(stage: Stage, today: IndexDay, cut_off: CutOff, deciding: bool) -> list[Decision]:
    if stage in _REVIEWS:
        return list(_REVIEWS[stage](today, cut_off, deciding))
    return list(_CAPPINGS[stage](today, cut_off.day)) if stage in _CAPPINGS else []
