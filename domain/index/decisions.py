"""The Index aggregate's decisions: a review and a capping, each with its inputs and its result."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Literal

from domain.calculation.state import Amounts, Basket, Pending
from domain.rulebook.model import Capping
from domain.values.decision import Decision, Stage
from domain.values.events import Record, SecurityId
from domain.values.numbers import ONE, figure, round_half_up

if TYPE_CHECKING:
    from domain.book import Book
    from domain.calculation.step import ClosedDay


class IndexDecision(Decision, frozen=True, kw_only=True):
    aggregate: ClassVar[str] = "Index"
    index: str

    def key(self) -> str:
        return self.index

    def _replaced_by_user(self, book: Book) -> bool:
        return book.composition(book.indices[self.index], self.effective_on) is not None

    def _named(self, securities: Iterable[SecurityId], book: Book) -> str:
        tickers = sorted(book.ticker(security, self.decided_on) for security in securities)
        return ", ".join(tickers[:8]) + (f" and {len(tickers) - 8} more" if len(tickers) > 8 else "")


class Verdict(Record, frozen=True, kw_only=True):
    security: SecurityId
    selected: bool
    reason: str
    rank: int | None = None
    free_float: Decimal
    market_value: Decimal
    turnover: Decimal | None = None
    traded: Decimal | None = None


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
        return {verdict.security: verdict.free_float for verdict in self.verdicts if verdict.selected}

    def securities(self) -> Iterable[SecurityId]:
        return self.members()

    def basket(self, day: ClosedDay) -> Basket:
        market = day.state.market
        basket = Basket(
            {
                security: market.counts[security].eligible * factor
                for security, factor in self.members().items()
                if market.is_listed(security) and security in market.prices
            }
        )
        basket.cap({})
        return basket

    def absorb(self, day: ClosedDay) -> None:
        if today := day.indices.get(self.index):
            # With a shortage the sitting members stay, and are only capped anew.
            sitting = Pending(today.state.basket.copy())
            decided = sitting if self.shortage else Pending(self.basket(day), self.decided_on)
            today.state.pending[self.effective_on] = decided

    def gives_way(self, due: Decision | None, book: Book) -> bool:
        return bool(self.shortage) if due and self.opening else self.opening

    def cannot_wait(self) -> bool:
        return self.opening

    def difference(self, due: Decision | None, book: Book) -> str | None:
        if self._replaced_by_user(book):
            return None
        if not isinstance(due, ReviewHeld):
            return "the review would not have been held"
        if due.shortage and not self.shortage:
            return f"the review could not have selected: {due.shortage}"
        was, now = self.members(), due.members()
        changes = {
            "take in": now.keys() - was.keys(),
            "leave out": was.keys() - now.keys(),
            "give another free float factor to": {s for s in was.keys() & now.keys() if was[s] != now[s]},
        }
        said = [
            f"{verb} {self._named(securities, book)}" for verb, securities in changes.items() if securities
        ]
        return f"the review would {'; and '.join(said)}" if said else None

    def concern(self, book: Book) -> str | None:
        if not self.shortage or self._replaced_by_user(book):
            return None
        outcome = "The index has no members" if self.opening else "The sitting members stay"
        return (
            f"No selection could be made: {self.shortage}. {outcome}. Give a composition for "
            f"{self.effective_on}, or import what is missing and redecide."
        )

    def sentence(self, book: Book) -> str:
        if self.shortage:
            return f"The review of {self.index} on {self.decided_on} selects nothing: {self.shortage}."
        return f"The review of {self.index} on {self.decided_on} selects {len(self.members())} members."


Trigger = Literal["opening", "review", "composition", "scheduled", "entry", "as needed", "by hand"]
_ORDERED_BY_USER = ("composition", "entry")


class IndexCapped(IndexDecision, frozen=True, kw_only=True):
    topic: ClassVar[str] = "IndexCapped"
    trigger: Trigger
    uncapped_weights: Amounts
    weights: Amounts
    factors: Amounts
    limits_scaled_by: Decimal = ONE
    limits: Capping | None = None
    """Those of a capping by hand. Any other follows the rulebook."""

    def stage(self) -> Stage:
        stages = {"opening": Stage.OPENING_CAPPING, "by hand": Stage.CAPPING_BY_HAND}
        return stages.get(self.trigger, Stage.CAPPING)

    def securities(self) -> Iterable[SecurityId]:
        return [security for security, factor in self.factors.items() if factor != ONE]

    def absorb(self, day: ClosedDay) -> None:
        if today := day.indices.get(self.index):
            state = today.state
            state.factors[self.effective_on] = self.factors
            if self.trigger != "composition":
                pending = state.pending.setdefault(self.effective_on, Pending(state.basket.copy()))
                pending.basket.cap(self.factors)
                pending.capped = True

    def gives_way(self, due: Decision | None, book: Book) -> bool:
        """A capping stands against new prices and shares, but not against a new order of members."""
        if not isinstance(due, IndexCapped):
            return self.trigger in (*_ORDERED_BY_USER, "opening") or self._replaced_by_user(book)
        if self.trigger != due.trigger:
            return self.trigger in _ORDERED_BY_USER or due.trigger in _ORDERED_BY_USER
        by_user = self.trigger in (*_ORDERED_BY_USER, "opening") or self._replaced_by_user(book)
        return by_user and self.factors.keys() != due.factors.keys()

    def cannot_wait(self) -> bool:
        return self.trigger not in ("as needed", "scheduled")

    def difference(self, due: Decision | None, book: Book) -> str | None:
        if not isinstance(due, IndexCapped):
            return f"the capping for {self.effective_on} would not have been ordered"
        was, now = self.factors, due.factors
        moved = [s for s in {*was, *now} if round_half_up(was.get(s, ONE) - now.get(s, ONE), 12)]
        if not moved:
            return None
        most = max(sorted(moved), key=lambda security: abs(was.get(security, ONE) - now.get(security, ONE)))
        old, new = (figure(round_half_up(factors.get(most, ONE), 12)) for factors in (was, now))
        return (
            f"the capping for {self.effective_on} would give other factors to {len(moved)} of its members, "
            f"such as {new} and not {old} to {book.ticker(most, self.decided_on)}"
        )

    def concern(self, book: Book) -> str | None:
        if self.limits_scaled_by == ONE:
            return None
        return (
            f"With {len(self.weights)} members the capping limits cannot reach 100%, so for "
            f"{self.effective_on} they were all multiplied by {round_half_up(self.limits_scaled_by, 4)}."
        )

    def sentence(self, book: Book) -> str:
        lowered = self._named(self.securities(), book)
        outcome = f"{lowered} held back" if lowered else "no weight is held back"
        return f"{self.index} is capped ({self.trigger}) on the closes of {self.decided_on}: {outcome}."
