"""Which reviews a day's close calls for."""

from collections.abc import Iterator
from datetime import date

from domain.calculation.index_day import IndexDay
from domain.index.decisions import ReviewHeld, Verdict
from domain.reviews.candidates import CutOff
from domain.reviews.liquidity import TooLittleData
from domain.reviews.schedule import review_cut_off_on
from domain.reviews.selection import Review
from domain.values import Stage


def hold_review(today: IndexDay, cut_off: CutOff, effective: date, deciding: bool = False) -> ReviewHeld:
    stage = Stage.OPENING if effective == cut_off.day.date else Stage.REVIEW
    verdicts: tuple[Verdict, ...] = ()
    shortage: str | None = "its rulebook selects nothing, and no composition is given"
    if today.rules.selection:
        try:
            verdicts, shortage = Review(today.index, cut_off, stage, deciding).verdicts(), None
        except TooLittleData as cause:
            shortage = str(cause)
    return ReviewHeld(
        index=today.index.code,
        decided_on=cut_off.day.date,
        effective_on=effective,
        section=today.rules.source,
        verdicts=verdicts,
        shortage=shortage,
    )


def opening_due(today: IndexDay, cut_off: CutOff, deciding: bool) -> Iterator[ReviewHeld]:
    """Without an opening composition, an index selects as if its base date were a cut-off."""
    if today.rules.shares == "periodic" and not cut_off.day.book.composition(today.index, cut_off.day.date):
        yield hold_review(today, cut_off, cut_off.day.date, deciding)


def review_due(today: IndexDay, cut_off: CutOff, deciding: bool) -> Iterator[ReviewHeld]:
    """When `deciding`, an index follows what its parent has decided, even if the facts have changed since.

    Otherwise a standing review is being held against the facts, and so is the parent's part in it.
    """
    if dates := review_cut_off_on(today.rules.schedule, cut_off.day.date, cut_off.day.book.calendar):
        yield hold_review(today, cut_off, dates.effective, deciding)
