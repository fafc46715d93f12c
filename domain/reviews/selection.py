"""Who is in and who is out at a review, and why (IM 2.3.2, 2.4.2, 2.6-2.9, OS 2.2.2, CI 3.2)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from domain.actions.exits import Merger
from domain.calculation.step import ClosedDay
from domain.decision import Stage
from domain.events import SecurityId
from domain.index import Index
from domain.numbers import ZERO, percent, tidy
from domain.reviews.decisions import ReviewHeld, Verdict
from domain.reviews.free_float import free_float_factor
from domain.reviews.liquidity import History, Window
from domain.reviews.schedule import review_cut_off_on
from domain.rulebook import (
    Benchmark,
    MarketValue,
    MostTraded,
    ParentsMembers,
    ParentsSelection,
    Selection,
    Smallest,
)


class TooLittleData(Exception):
    """The rule would give an empty or an arbitrary index."""


@dataclass(slots=True)
class Candidate:
    security: SecurityId
    free_float: Decimal
    market_value: Decimal
    selected: bool = False
    reason: str = ""
    rank: int | None = None
    turnover: Decimal | None = None
    traded: Decimal | None = None

    def take(self, reason: str) -> None:
        self.selected, self.reason = True, reason

    def leave(self, reason: str) -> None:
        self.selected, self.reason = False, reason

    def verdict(self) -> Verdict:
        return Verdict(
            security=self.security,
            selected=self.selected,
            reason=self.reason,
            rank=self.rank,
            free_float=self.free_float,
            market_value=tidy(self.market_value),
            turnover=self.turnover and tidy(self.turnover),
            traded=self.traded and tidy(self.traded),
        )


class Review:
    """One index's selection on one day's close."""

    def __init__(self, index: Index, day: ClosedDay, history: History) -> None:
        self.index, self.day, self.history = index, day, history
        self.rules = index.rules_on(day.date)
        assert self.rules.selection
        self.rule: Selection = self.rules.selection

    def verdicts(self) -> tuple[Verdict, ...]:
        market = self.day.state.market
        everyone = [self._candidate(security) for security in market.counts if market.is_listed(security)]
        eligible = [candidate for candidate in everyone if not candidate.reason]
        match self.rule:
            case MostTraded():
                self._most_traded(eligible, self.rule)
            case Benchmark():
                self._benchmark(eligible, self.rule)
            case MarketValue():
                self._by_market_value(eligible, self.rule)
            case Smallest():
                self._smallest(eligible, self.rule)
            case ParentsSelection() | ParentsMembers():
                self._from_parent(eligible)
        for candidate in everyone:
            self._last_word(candidate)
        if not any(candidate.selected for candidate in everyone):
            raise TooLittleData(f"no share qualifies among the {len(everyone)} that are listed")
        everyone.sort(key=lambda each: (not each.selected, each.rank or len(everyone) + 1, each.security))
        return tuple(candidate.verdict() for candidate in everyone)

    @cached_property
    def _window(self) -> Window:
        return Window(self.day.book, self.day.state.market, self.history, self.day.date, self.rule.months)

    @cached_property
    def _excluded(self) -> str | None:
        name = self.index.definition.exclude
        return self.day.book.issuer_named(name, self.day.date) if name else None

    def _candidate(self, security: SecurityId) -> Candidate:
        day, market = self.day, self.day.state.market
        profile = day.book.constituents[security].profile_on(day.date)
        factor = free_float_factor(day.book, security, day.date, self.rules.free_float)
        candidate = Candidate(
            security, factor, market.counts[security].eligible * market.prices.get(security, ZERO)
        )
        if profile.kind not in self.rules.universe.kinds:
            candidate.leave(f"its kind, {profile.kind}, is not eligible")
        elif not self.rules.universe.admits_gics(profile):
            candidate.leave(f"GICS {profile.gics or 'code missing'} is outside the index")
        elif not candidate.market_value:
            candidate.leave("no price, or no eligible shares")
        elif self._under_takeover(security):
            candidate.leave("another company has gained control of it")
        return candidate

    def _under_takeover(self, security: SecurityId) -> bool:
        """IM 2.3.2: another company has gained control of it by the time that the review is announced."""
        today, book = self.day.date, self.day.book
        dates = review_cut_off_on(self.rules.schedule, today, book.calendar)
        by = dates.announcement if dates else today
        return any(
            isinstance(terms := action.terms, Merger)
            and action.ex_date > today
            and (terms.control_on or date.max) <= by
            for action in book.constituents[security].history
        )

    def _ranked(self, candidates: Iterable[Candidate], by: Callable[[Candidate], Decimal]) -> list[Candidate]:
        """The highest first. Ties go by ISIN, then by ticker."""

        def key(candidate: Candidate) -> tuple[Decimal, str, str]:
            name = self.day.book.constituents[candidate.security].name_on(self.day.date)
            return -by(candidate), name.isin or "", name.ticker

        return sorted(candidates, key=key)

    def _rank_by_turnover(self, candidates: list[Candidate], top_days_dropped: int) -> list[Candidate]:
        for candidate in candidates:
            candidate.turnover = self._window.turnover(candidate.security, top_days_dropped)
        if candidates and not any(candidate.turnover for candidate in candidates):
            raise TooLittleData(
                f"no eligible share has any turnover in the window of {len(self._window.days)} trading days, "
                f"once its {top_days_dropped} highest days are dropped"
            )
        ranked = self._ranked(candidates, lambda candidate: candidate.turnover or ZERO)
        for rank, candidate in enumerate(ranked, 1):
            candidate.rank = rank
        return ranked

    def _trades_enough(self, candidate: Candidate, of_all_days: bool = False) -> bool:
        if not self.rule.least_traded:
            return True
        part = self._window.traded_of_all_days if of_all_days else self._window.traded_since_listing
        candidate.traded = part(candidate.security)
        if candidate.traded < self.rule.least_traded:
            candidate.leave(
                f"traded on {percent(candidate.traded)} of the days, under {percent(self.rule.least_traded)}"
            )
        return candidate.traded >= self.rule.least_traded

    def _most_traded(self, eligible: list[Candidate], rule: MostTraded) -> None:
        overrides = self.index.overrides.get(self.day.date, {})
        verdicts = {security: override.verdict for security, override in overrides.items()}
        fit = []
        for candidate in eligible:
            profile = self.day.book.constituents[candidate.security].profile_on(self.day.date)
            if rule.must_be_borrowable and not profile.borrowable:
                candidate.leave("cannot be borrowed")
            elif self._trades_enough(candidate, of_all_days=True) and candidate.free_float:
                fit.append(candidate)
        ranked = self._rank_by_turnover(fit, rule.top_days_dropped)
        # The index keeps its size: a name put in takes the last place, and one kept out frees a place.
        places = max(0, rule.count - sum(verdict == "in" for verdict in verdicts.values()))
        by_rule = [each for each in ranked if verdicts.get(each.security, "rule") == "rule"]
        if 0 < places < len(by_rule) and not by_rule[places - 1].turnover:
            raise TooLittleData(f"fewer than {rule.count} eligible shares have any turnover to be ranked by")
        for place, candidate in enumerate(by_rule):
            if place < places:
                candidate.take(f"rank {candidate.rank} by turnover, within the {rule.count}")
            else:
                candidate.leave(f"rank {candidate.rank} by turnover, outside the {rule.count}")

    def _benchmark(self, eligible: list[Candidate], rule: Benchmark) -> None:
        sitting = self._members(self.index)
        ranked = self._rank_by_turnover(eligible, rule.top_days_dropped)
        above = self._group_parts_above(ranked)
        for rank, candidate in enumerate(ranked, 1):
            member = candidate.security in sitting
            lowest = rule.lowest_out_members if member else rule.lowest_out
            top = rule.top_in_members if member else rule.top_in
            coverage = rule.coverage_members if member else rule.coverage
            part = above.get(candidate.security)
            if not self._trades_enough(candidate):
                continue
            if rank > len(ranked) - int(lowest * len(ranked)):
                candidate.leave(f"among the lowest {percent(lowest)} by turnover")
            elif rank <= top:
                candidate.take(f"among the top {top} by turnover")
            elif part is None:
                candidate.leave(f"outside the top {top} by turnover, and in no industry group")
            else:
                decide = candidate.take if part < coverage else candidate.leave
                decide(
                    f"those above it hold {percent(part)} of its industry group, against {percent(coverage)}"
                )

    def _group_parts_above(self, candidates: list[Candidate]) -> dict[SecurityId, Decimal]:
        """For each share, the part of its industry group's free float value that ranks above it."""
        groups: defaultdict[str, list[Candidate]] = defaultdict(list)
        for candidate in self._ranked(candidates, lambda each: each.market_value * each.free_float):
            if gics := self.day.book.constituents[candidate.security].profile_on(self.day.date).gics:
                groups[gics[:4]].append(candidate)
        parts = {}
        for group in groups.values():
            total, above = sum((each.market_value * each.free_float for each in group), ZERO), ZERO
            for candidate in group:
                parts[candidate.security] = tidy(above / total) if total else ZERO
                above += candidate.market_value * candidate.free_float
        return parts

    def _by_market_value(self, eligible: list[Candidate], rule: MarketValue) -> None:
        for rank, candidate in enumerate(self._ranked(eligible, lambda each: each.market_value), 1):
            candidate.rank, value = rank, tidy(candidate.market_value)
            if rule.least is not None and value < rule.least:
                candidate.leave(f"market value under NOK {rule.least:,f}")
            elif rule.most is not None and value > rule.most:
                candidate.leave(f"market value over NOK {rule.most:,f}")
            elif self._trades_enough(candidate):
                candidate.take("meets every criterion")

    def _smallest(self, eligible: list[Candidate], rule: Smallest) -> None:
        size: Callable[[Candidate], Decimal] = (
            (lambda each: each.market_value) if rule.by == "value" else (lambda each: Decimal(1))
        )
        total, running = sum(map(size, eligible), ZERO), ZERO
        for rank, candidate in enumerate(self._ranked(eligible, lambda each: -each.market_value), 1):
            running += size(candidate)
            candidate.rank, part = rank, tidy(running / total)
            reason = f"it and all smaller make {percent(part)} by {rule.by}, against {percent(rule.part)}"
            if part > rule.part:
                candidate.leave(reason)
            elif self._trades_enough(candidate):
                candidate.take(reason)

    def _from_parent(self, eligible: list[Candidate]) -> None:
        book, today = self.day.book, self.day.date
        parent = book.indices[self.index.definition.parent or ""]
        selects = isinstance(self.rule, ParentsSelection) and parent.rules_on(today).selection
        theirs = {verdict.security: verdict for verdict in self._parents_verdicts(parent)} if selects else {}
        members = self._members(parent)
        for candidate in eligible:
            if verdict := theirs.get(candidate.security):
                candidate.rank, candidate.turnover, candidate.traded = (
                    verdict.rank,
                    verdict.turnover,
                    verdict.traded,
                )
                candidate.selected, candidate.reason = verdict.selected, f"{parent.code}: {verdict.reason}"
            elif candidate.security in members:
                candidate.take(f"a member of {parent.code}")
            else:
                candidate.leave(f"not a member of {parent.code}")

    def _parents_verdicts(self, parent: Index) -> tuple[Verdict, ...]:
        """As the parent has decided today, which may be a decision that stands against corrected facts."""
        for decision in self.day.book.decisions_at(self.day.date, Stage.REVIEW, parent.code):
            if isinstance(decision, ReviewHeld) and decision.verdicts and self._members(self.index):
                return decision.verdicts
        return Review(parent, self.day, self.history).verdicts()

    def _members(self, index: Index) -> Collection[SecurityId]:
        state = self.day.state.indices.get(index.code)
        return state.basket.shares if state else ()

    def _last_word(self, candidate: Candidate) -> None:
        if self._excluded and self.day.book.issuer(candidate.security, self.day.date) == self._excluded:
            candidate.leave(f"its issuer, {self.index.definition.exclude}, is excluded")
        override = self.index.overrides.get(self.day.date, {}).get(candidate.security)
        if override and override.verdict == "out":
            candidate.leave(f"kept out by decision: {override.reason}")
        elif override and override.verdict == "in" and candidate.market_value:
            candidate.take(f"put in by decision: {override.reason}")
        if not candidate.free_float and (candidate.selected or not candidate.reason):
            candidate.leave("a free float factor of 0")
