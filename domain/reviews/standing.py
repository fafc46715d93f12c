"""Decisions that stand: when one gives way to corrected facts, and what a person is told if it does not."""

from collections.abc import Iterable
from hashlib import sha256

from domain.book import Book
from domain.editions import Old
from domain.index.decisions import IndexCapped, IndexDecision, ReviewHeld
from domain.values import ONE, Decision, SecurityId, figure, round_half_up

_ORDERED_BY_USER = ("composition", "entry")


def gives_way(old: Decision, due: Decision | None, book: Book) -> bool:
    """Whether what is due on corrected facts replaces it at once. If not, it stands until redecided."""
    if isinstance(old, ReviewHeld):
        return bool(old.shortage) if due and old.opening else old.opening
    return _capping_gives_way(old, due, book) if isinstance(old, IndexCapped) else True


def cannot_wait(due: Decision) -> bool:
    """Whether it is taken at once when corrected facts make it due on a day that is already closed."""
    if isinstance(due, ReviewHeld):
        return due.opening
    return not (isinstance(due, IndexCapped) and due.trigger in ("as needed", "scheduled"))


def difference(old: Decision, due: Decision | None, book: Book) -> str | None:
    """How the corrected facts would have decided, if that is otherwise."""
    if isinstance(old, ReviewHeld):
        return _review_difference(old, due, book)
    return _capping_difference(old, due, book) if isinstance(old, IndexCapped) else None


def outcomes(*decisions: Decision | None) -> str:
    """A digest of their members and factors."""
    results = [
        each.members()
        if isinstance(each, ReviewHeld)
        else each.factors
        if isinstance(each, IndexCapped)
        else {}
        for each in decisions
    ]
    figures = [
        sorted((s, figure(round_half_up(factor, 12))) for s, factor in each.items()) for each in results
    ]
    return sha256(repr(figures).encode()).hexdigest()[:16]


def concern(decision: Decision, book: Book) -> str | None:
    """What a person should look at, for as long as the decision stands."""
    if isinstance(decision, ReviewHeld):
        return _review_concern(decision, book)
    return _capping_concern(decision) if isinstance(decision, IndexCapped) else None


def coming_reviews(book: Book) -> list[ReviewHeld]:
    """The scheduled reviews that are decided, and will set an index's members on a day not yet closed."""
    return [
        decision
        for decisions in book.decisions.values()
        for decision in decisions.values()
        if isinstance(decision, ReviewHeld) and is_coming(decision, book)
    ]


def is_coming(review: ReviewHeld, book: Book) -> bool:
    index, day = book.indices[review.index], review.effective_on
    return not (review.opening or book.is_closed(day) or day >= index.ends or book.composition(index, day))


def named(decision: IndexDecision, securities: Iterable[SecurityId], book: Book) -> str:
    tickers = sorted(book.ticker(security, decision.decided_on) for security in securities)
    return ", ".join(tickers[:8]) + (f" and {len(tickers) - 8} more" if len(tickers) > 8 else "")


def _replaced_by_user(decision: IndexDecision, book: Book) -> bool:
    return book.composition(book.indices[decision.index], decision.effective_on) is not None


def _capping_gives_way(old: IndexCapped, due: Decision | None, book: Book) -> bool:
    """A capping stands against new prices and shares, but not against a new order of members."""
    if not isinstance(due, IndexCapped):
        return old.trigger in (*_ORDERED_BY_USER, "opening") or _replaced_by_user(old, book)
    if old.trigger != due.trigger:
        return old.trigger in _ORDERED_BY_USER or due.trigger in _ORDERED_BY_USER
    by_user = old.trigger in (*_ORDERED_BY_USER, "opening") or _replaced_by_user(old, book)
    return by_user and old.factors.keys() != due.factors.keys()


def _review_difference(old: ReviewHeld, due: Decision | None, book: Book) -> str | None:
    if _replaced_by_user(old, book):
        return None
    if not isinstance(due, ReviewHeld):
        return "the review would not have been held"
    if due.shortage and not old.shortage:
        return f"the review could not have selected: {due.shortage}"
    was, now = old.members(), due.members()
    refloated = sorted(s for s in was.keys() & now.keys() if was[s] != now[s])
    changes = {
        "take in": now.keys() - was.keys(),
        "leave out": was.keys() - now.keys(),
        "give another free float factor to": set(refloated),
    }
    said = [f"{verb} {named(old, securities, book)}" for verb, securities in changes.items() if securities]
    if refloated and not book.keeps(Old.ACCEPTANCE_OF_WORDS):
        most = max(refloated, key=lambda security: abs(was[security] - now[security]))
        whose = f" for {book.ticker(most, old.decided_on)}" if len(refloated) > 1 else ""
        said[-1] += f" ({figure(now[most])} and not {figure(was[most])}{whose})"
    return f"the review would {'; and '.join(said)}" if said else None


def _capping_difference(old: IndexCapped, due: Decision | None, book: Book) -> str | None:
    if not isinstance(due, IndexCapped):
        return f"the capping for {old.effective_on} would not have been ordered"
    was, now = old.factors, due.factors
    moved = [s for s in {*was, *now} if round_half_up(was.get(s, ONE) - now.get(s, ONE), 12)]
    if not moved:
        return None
    most = max(sorted(moved), key=lambda security: abs(was.get(security, ONE) - now.get(security, ONE)))
    stood, new = (figure(round_half_up(factors.get(most, ONE), 12)) for factors in (was, now))
    return (
        f"the capping for {old.effective_on} would give other factors to {len(moved)} of its members, "
        f"such as {new} and not {stood} to {book.ticker(most, old.decided_on)}"
    )


def _review_concern(review: ReviewHeld, book: Book) -> str | None:
    if not review.shortage or _replaced_by_user(review, book):
        return None
    outcome = "The index has no members" if review.opening else "The sitting members stay"
    return (
        f"No selection could be made: {review.shortage}. {outcome}. Give a composition for "
        f"{review.effective_on}, or import what is missing and redecide."
    )


def _capping_concern(capping: IndexCapped) -> str | None:
    if capping.limits_scaled_by == ONE:
        return None
    return (
        f"With {len(capping.weights)} members the capping limits cannot reach 100%, so for "
        f"{capping.effective_on} they were all multiplied by {round_half_up(capping.limits_scaled_by, 4)}."
    )
