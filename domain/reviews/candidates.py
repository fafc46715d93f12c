"""The securities before a review, and the measures that every selection rule shares."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

from domain.calculation.days import ClosedDay
from domain.calculation.floating import counted_shares, float_factor
from domain.index.decisions import Verdict
from domain.reviews.liquidity import History, TooLittleData, Window
from domain.rulebook.model import Rulebook, Selection
from domain.values import ZERO, Name, Profile, SecurityId, Stage, percent, tidy


class Measures(NamedTuple):
    """A listed security, by one way of counting shares and free float."""

    security: SecurityId
    name: Name
    profile: Profile
    free_float: Decimal
    market_value: Decimal


@dataclass(slots=True)
class Candidate:
    security: SecurityId
    name: Name
    profile: Profile
    free_float: Decimal
    market_value: Decimal
    selected: bool = False
    reason: str = ""
    rank: int | None = None
    turnover: Decimal | None = None
    traded: Decimal | None = None

    @property
    def free_float_value(self) -> Decimal:
        return self.market_value * self.free_float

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


def ranked(candidates: Iterable[Candidate], by: Callable[[Candidate], Decimal]) -> list[Candidate]:
    """The highest first. Ties go by ISIN, then by ticker."""
    return sorted(candidates, key=lambda each: (-tidy(by(each)), each.name.isin or "", each.name.ticker))


@dataclass
class CutOff:
    """One close, with what all the reviews on it share."""

    day: ClosedDay
    history: History
    windows: dict[int, Window] = field(default_factory=dict)
    """Trading over so many months."""
    selections: dict[tuple[str, Stage, bool], tuple[Verdict, ...]] = field(default_factory=dict)
    """What each index's review has selected, for those that follow it."""
    _measures: dict[tuple[str, str], list[Measures]] = field(default_factory=dict)

    def candidates(self, rules: Rulebook) -> list[Candidate]:
        """Every listed security. Most indices count shares and free float alike, and so share that work."""
        if (key := (rules.free_float, rules.treasury)) not in self._measures:
            market = self.day.state.market
            self._measures[key] = [self._measured(s, rules) for s in market.counts if market.is_listed(s)]
        return list(starmap(Candidate, self._measures[key]))

    def _measured(self, security: SecurityId, rules: Rulebook) -> Measures:
        day, market, constituent = self.day, self.day.state.market, self.day.book.constituents[security]
        return Measures(
            security,
            constituent.name_on(day.date),
            constituent.profile_on(day.date),
            float_factor(security, rules, day.opening),
            counted_shares(market.counts[security], rules) * market.prices.get(security, ZERO),
        )


class Trading:
    """The candidates' trading in a selection rule's window, which is read only if the rule asks for it."""

    def __init__(self, rule: Selection, cut_off: CutOff) -> None:
        self._rule, self._cut_off = rule, cut_off

    @cached_property
    def _window(self) -> Window:
        day, windows, months = self._cut_off.day, self._cut_off.windows, self._rule.months
        if months not in windows:
            windows[months] = Window(day.book, day.state.market, self._cut_off.history, day.date, months)
        return windows[months]

    def rank_by_turnover(self, candidates: list[Candidate], top_days_dropped: int) -> list[Candidate]:
        for candidate in candidates:
            candidate.turnover = self._window.turnover(candidate.security, top_days_dropped)
        if candidates and not any(candidate.turnover for candidate in candidates):
            days = len(self._window.days)
            if days <= top_days_dropped:
                raise TooLittleData(
                    f"turnover is ranked without each share's {top_days_dropped} highest days, "
                    f"and the ledger has prices for only {days}"
                )
            raise TooLittleData(
                f"no eligible share has any turnover in the window of {days} trading days, "
                f"once its {top_days_dropped} highest days are dropped"
            )
        ranking = ranked(candidates, lambda candidate: candidate.turnover or ZERO)
        for rank, candidate in enumerate(ranking, 1):
            candidate.rank = rank
        return ranking

    def is_enough(self, candidate: Candidate, of_all_days: bool = False) -> bool:
        """Whether it has traded on enough days. If not, it is left out."""
        if not (least := self._rule.least_traded):
            return True
        part = self._window.traded_of_all_days if of_all_days else self._window.traded_since_listing
        candidate.traded = part(candidate.security)
        if candidate.traded < least:
            candidate.leave(f"traded on {percent(candidate.traded)} of the days, under {percent(least)}")
        return candidate.traded >= least
