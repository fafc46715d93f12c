"""One index as its events leave it, and the rules on what may be ordered for it next."""

from __future__ import annotations

from datetime import date

from domain.index.adjustments import AnyAdjustment, Discontinue
from domain.index.events import IndexAdjusted, IndexRebalanced
from domain.index.orders import Composition, Definition, Override
from domain.rulebook.model import Rulebook
from domain.values.errors import Refusal
from domain.values.events import SecurityId, Source


class Index:
    def __init__(self, code: str, definition: Definition) -> None:
        self.code = code
        self.definition = definition
        self.methodologies: dict[date, tuple[str, Rulebook]] = {}
        self.compositions: dict[date, Composition] = {}
        self.composition_rows: dict[date, dict[SecurityId, Source]] = {}
        self.adjustments: dict[str, AnyAdjustment] = {}
        self.cancelled_adjustments: dict[str, AnyAdjustment] = {}
        self.adjustments_on: dict[date, list[AnyAdjustment]] = {}
        self.overrides: dict[date, dict[SecurityId, Override]] = {}
        self.ends = date.max

    def rules_on(self, day: date) -> Rulebook:
        if self.methodologies and (changes := [since for since in self.methodologies if since <= day]):
            return self.methodologies[max(changes)][1]
        return self.definition.rulebook

    def changes_on(self, day: date) -> bool:
        dated = (self.compositions, self.adjustments_on, self.methodologies)
        return day == self.definition.base_date or any(day in changes for changes in dated)

    def place_of(self, composition: Composition, security: SecurityId) -> str:
        source = self.composition_rows.get(composition.effective_on, {}).get(security)
        return f"{source} ({self.code})" if source else f"the composition of {self.code}"

    def require_running(self, day: date, column: str) -> None:
        if day < self.definition.base_date:
            raise Refusal(
                f'{column} "{day}" is before the base date of {self.code}, {self.definition.base_date}.'
            )
        if day >= self.ends:
            raise Refusal(f'{column} "{day}" is too late: {self.code} is discontinued from {self.ends}.')

    def rebalance(self, composition: Composition, rows: dict[SecurityId, int]) -> IndexRebalanced:
        day = composition.effective_on
        self.require_running(day, "effective_date")
        if (policy := self.rules_on(day).shares) != "periodic":
            follows = "all eligible shares, daily" if policy == "daily" else "its parent"
            raise Refusal(f"{self.code} takes no composition: it follows {follows}.")
        return IndexRebalanced(index=self.code, composition=composition, rows=rows)

    def adjust(self, adjustment: AnyAdjustment) -> IndexAdjusted:
        if not isinstance(self.adjustments.get(adjustment.id), Discontinue):
            self.require_running(adjustment.effective_on, "effective_date")
        adjustment.check(self.rules_on(adjustment.effective_on))
        return IndexAdjusted(index=self.code, adjustment=adjustment)

    def arrange_adjustments(self) -> None:
        self.adjustments_on, self.ends = {}, date.max
        for adjustment in self.adjustments.values():
            self.adjustments_on.setdefault(adjustment.effective_on, []).append(adjustment)
            if isinstance(adjustment, Discontinue):
                self.ends = min(self.ends, adjustment.effective_on)
