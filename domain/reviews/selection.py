"""One review: who is eligible, which rule selects among them, and the operator's last word."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from domain.calculation.days import ClosedDay
from domain.constituent.actions.exits import Merger
from domain.editions import Old
from domain.index.aggregate import Index
from domain.index.decisions import ReviewHeld, Verdict
from domain.reviews.benchmark import select_benchmark
from domain.reviews.candidates import Candidate, CutOff, Trading
from domain.reviews.largest import select_largest
from domain.reviews.liquidity import TooLittleData
from domain.reviews.most_traded import select_most_traded
from domain.reviews.schedule import review_cut_off_on
from domain.reviews.size import select_by_market_value, select_smallest
from domain.rulebook.model import (
    Benchmark,
    Largest,
    MarketValue,
    MostTraded,
    ParentsSelection,
    Rulebook,
    Smallest,
)
from domain.values import SecurityId, Stage


@dataclass(frozen=True)
class Review:
    """One index's selection on one day's close."""

    index: Index
    cut_off: CutOff
    stage: Stage
    deciding: bool
    """Whether it follows what its parent has decided that day. If not, the parent selects on the facts."""

    @property
    def day(self) -> ClosedDay:
        return self.cut_off.day

    @cached_property
    def rules(self) -> Rulebook:
        return self.index.rules_on(self.day.date)

    def verdicts(self) -> tuple[Verdict, ...]:
        key = self.index.code, self.stage, self.deciding
        if key not in self.cut_off.selections:
            self.cut_off.selections[key] = self._select()
        return self.cut_off.selections[key]

    def _select(self) -> tuple[Verdict, ...]:
        rule, everyone = self.rules.selection, self.cut_off.candidates(self.rules)
        assert rule
        eligible = self._eligible(everyone)
        put_in, kept_out = self._orders(everyone)
        trading = Trading(rule, self.cut_off)
        match rule:
            case MostTraded():
                select_most_traded(eligible, rule, trading, put_in, kept_out)
            case Benchmark():
                select_benchmark(eligible, rule, trading, self._members(self.index))
            case MarketValue():
                select_by_market_value(eligible, rule, trading, self.day.book.currency)
            case Largest():
                select_largest(eligible, rule, trading, self._members(self.index), put_in, kept_out)
            case Smallest():
                select_smallest(eligible, rule, trading)
            case _:
                self._from_parent(eligible, trading, isinstance(rule, ParentsSelection))
        for candidate in everyone:
            if candidate.security in kept_out:
                candidate.leave(kept_out[candidate.security])
            elif candidate.security in put_in:
                candidate.take(put_in[candidate.security])
            elif not candidate.free_float and (candidate.selected or not candidate.reason):
                candidate.leave("a free float factor of 0")
        if not any(candidate.selected for candidate in everyone):
            raise TooLittleData(f"no share qualifies among the {len(everyone)} that are listed")
        everyone.sort(key=lambda each: (not each.selected, not each.rank, each.rank, each.name.ticker))
        return tuple(candidate.verdict() for candidate in everyone)

    def _eligible(self, everyone: list[Candidate]) -> list[Candidate]:
        """The others are left out, each with its reason."""
        universe, constituents = self.rules.universe, self.day.book.constituents
        for candidate in everyone:
            profile = candidate.profile
            if profile.kind not in universe.kinds:
                candidate.leave(f"its kind, {profile.kind}, is not eligible")
            elif not universe.admits_gics(profile):
                candidate.leave(
                    f"GICS {profile.gics} is outside the index" if profile.gics else "no GICS code"
                )
            elif not candidate.market_value:
                candidate.leave("no price, or no eligible shares")
            elif (mergers := constituents[candidate.security].mergers) and self._under_takeover(mergers):
                candidate.leave("another company has gained control of it")
        return [candidate for candidate in everyone if not candidate.reason]

    def _under_takeover(self, mergers: list[tuple[date, Merger]]) -> bool:
        """IM 2.3.2: another company has gained control of it by the time that the review is announced."""
        today, book = self.day.date, self.day.book
        for ex_date, terms in mergers:
            if terms.control_on and ex_date > today:
                dates = review_cut_off_on(self.rules.schedule, today, book.calendar)
                return terms.control_on <= (dates.announcement if dates else today)
        return False

    def _orders(self, everyone: list[Candidate]) -> tuple[dict[SecurityId, str], dict[SecurityId, str]]:
        """Who is in and who is out whatever the rule says, each with the reason."""
        today, name = self.day.date, self.index.definition.exclude
        excluded, overrides = self._excluded(name) if name else (), self.index.overrides_at(today)
        put_in, kept_out = {}, {}
        for candidate in everyone if excluded or overrides else ():
            security, override = candidate.security, overrides.get(candidate.security)
            if override and override.verdict == "out":
                kept_out[security] = f"kept out by decision: {override.reason}"
            elif override and override.verdict == "in" and candidate.free_float_value:
                put_in[security] = f"put in by decision: {override.reason}"
            elif override and override.verdict == "in":
                kept_out[security] = "put in by decision, but it has no price or no free float"
            elif security in excluded:
                kept_out[security] = f"its issuer, {name}, is excluded"
        return put_in, kept_out

    def _excluded(self, name: str) -> Collection[SecurityId]:
        book, today = self.day.book, self.day.date
        if book.keeps(Old.EXCLUSION_BY_PRESENT_NAME):
            named = book.issuer_named(name, today)
            return {security for security, issuer in book.issuers(today).items() if issuer == named}
        return book.excluded(self.index, today)

    def _from_parent(self, eligible: list[Candidate], trading: Trading, its_selection: bool) -> None:
        parent = self.day.book.indices[self.index.definition.parent or ""]
        selects = its_selection and parent.rules_on(self.day.date).selection
        starts_later = self.stage is Stage.OPENING and parent.definition.base_date < self.day.date
        if starts_later and not self.day.book.keeps(Old.PARENT_NOT_FOLLOWED):
            selects = False
        theirs = {verdict.security: verdict for verdict in self._parents_verdicts(parent)} if selects else {}
        members = self._members(parent)
        for candidate in eligible:
            if verdict := theirs.get(candidate.security):
                candidate.rank, candidate.turnover = verdict.rank, verdict.turnover
                candidate.selected, candidate.reason = verdict.selected, f"{parent.code}: {verdict.reason}"
                candidate.traded = verdict.traded
            elif candidate.security in members:
                candidate.take(f"a member of {parent.code}")
            else:
                candidate.leave(f"not a member of {parent.code}")
            if candidate.selected:
                trading.is_enough(candidate)

    def _parents_verdicts(self, parent: Index) -> tuple[Verdict, ...]:
        decided = self.day.book.decisions_at(self.day.date, self.stage, parent.code) if self.deciding else ()
        for decision in decided:
            if isinstance(decision, ReviewHeld) and decision.verdicts:
                return decision.verdicts
        return replace(self, index=parent).verdicts()

    def _members(self, index: Index) -> Collection[SecurityId]:
        state = self.day.state.indices.get(index.code)
        return state.basket.shares if state else ()
