"""Makes a decision part of the state, at the close of the day on which it was taken."""

from domain.calculation.days import ClosedDay
from domain.calculation.floating import counted_shares
from domain.calculation.state import Basket, Pending
from domain.calculation.weighting import weigh
from domain.editions import Old
from domain.index.decisions import IndexCapped, IndexDecision, ReviewHeld
from domain.segment.events import MembersAdmitted, MembersLeft, SegmentsRevised
from domain.values import Decision


def absorb(decision: Decision, day: ClosedDay) -> None:
    segments = day.state.segments
    match decision:
        case IndexDecision() if decision.index not in day.indices:
            pass
        case ReviewHeld():
            _absorb_review(decision, day)
        case IndexCapped():
            _absorb_capping(decision, day)
        case SegmentsRevised():
            segments.averages, segments.measured_through = decision.averages, decision.measured_through
            segments.revised_on, segments.left_obx = decision.effective_on, []
        case MembersAdmitted():
            segments.members.update(dict.fromkeys(decision.members, decision.segment))
        case MembersLeft():
            for security in decision.members:
                if segments.members.get(security) == decision.segment:
                    del segments.members[security]
            if decision.segment == "OBX" and segments.revised_on != decision.effective_on:
                segments.left_obx += decision.members
        case _:
            raise NotImplementedError(decision.topic)


def selected_basket(review: ReviewHeld, day: ClosedDay) -> Basket:
    market, rules = day.state.market, day.book.indices[review.index].rules_on(day.date)
    basket = Basket(
        {
            security: counted_shares(market.counts[security], rules) * factor
            for security, factor in review.members().items()
            if market.is_listed(security) and security in market.prices
        }
    )
    basket.cap({})
    weigh(basket, rules, market)
    return basket


def _absorb_review(review: ReviewHeld, day: ClosedDay) -> None:
    """With a shortage the sitting members stay, and are only capped anew."""
    state = day.indices[review.index].state
    state.pending[review.effective_on] = (
        Pending(state.basket.copy())
        if review.shortage
        else Pending(selected_basket(review, day), review.decided_on)
    )


def _absorb_capping(capping: IndexCapped, day: ClosedDay) -> None:
    state = day.indices[capping.index].state
    state.factors[capping.effective_on] = dict(capping.factors)
    if capping.trigger != "composition":
        pending = state.pending.setdefault(capping.effective_on, Pending(state.basket.copy()))
        factors = dict(capping.factors)
        for each in () if day.book.keeps(Old.CHILD_UNCAPPED) else day.state.market.spin_offs:
            if each.parent in factors:  # Entered late, a child was still in its parent when that was capped.
                factors.setdefault(each.child, factors[each.parent])
        pending.basket.cap(factors)
        pending.capped = True
