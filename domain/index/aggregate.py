"""One index as its events leave it, and the rules on what may be ordered for it next."""

from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.index import events
from domain.index.adjustments import AnyAdjustment, Discontinue
from domain.index.decisions import IndexCapped, IndexDecision
from domain.index.orders import Composition, Definition, Override
from domain.rulebook.model import Capping, FirstGroup, Rulebook
from domain.values import (
    ONE,
    Aggregate,
    DecisionWithdrawn,
    Event,
    NotFound,
    Refusal,
    SecurityId,
    Source,
    Stage,
    month_start,
    percent,
)


class Index(Aggregate):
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
        self.decisions: dict[tuple[date, str], IndexDecision] = {}
        """Its reviews and cappings, by the day of the close and the slot."""
        self.ends = date.max

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case IndexDecision():
                self.decisions[event.decided_on, event.slot()] = event
            case DecisionWithdrawn():
                del self.decisions[event.decided_on, event.slot]
            case events.IndexDefined():
                self.definition = event.definition
            case events.MethodologyChanged():
                self.methodologies[event.effective_on] = event.rulebook_name, event.rulebook
            case events.MethodologyWithdrawn():
                del self.methodologies[event.effective_on]
            case events.IndexRebalanced(composition=composition):
                rows = {security: replace(source, row=row) for security, row in event.rows.items() if source}
                self.compositions[composition.effective_on] = composition
                self.composition_rows[composition.effective_on] = rows
            case events.RebalanceCancelled():
                del self.compositions[event.effective_on]
            case events.IndexAdjusted():
                self.adjustments[event.adjustment.id] = event.adjustment
                self._arrange_adjustments()
            case events.AdjustmentCancelled():
                self.cancelled_adjustments[event.id] = self.adjustments.pop(event.id)
                if event.erased:
                    del self.cancelled_adjustments[event.id]
                self._arrange_adjustments()
            case events.ReviewOverridden(override=override):
                self.overrides.setdefault(override.cut_off, {})[override.security] = override

    @staticmethod
    def define(code: str, definition: Definition) -> events.IndexDefined:
        return events.IndexDefined(index=code, definition=definition)

    def correct_definition(self, definition: Definition) -> events.DefinitionCorrected:
        return events.DefinitionCorrected(index=self.code, definition=definition)

    def change_methodology(self, day: date, name: str, rules: Rulebook) -> events.MethodologyChanged:
        self.require_running(day, "effective_date")
        return events.MethodologyChanged(
            index=self.code, effective_on=day, rulebook_name=name, rulebook=rules
        )

    def rebalance(self, composition: Composition, rows: dict[SecurityId, int]) -> events.IndexRebalanced:
        day = composition.effective_on
        self.require_running(day, "effective_date")
        if (policy := self.rules_on(day).shares) != "periodic":
            follows = "all eligible shares, daily" if policy == "daily" else "its parent"
            raise Refusal(f"{self.code} takes no composition: it follows {follows}.")
        return events.IndexRebalanced(index=self.code, composition=composition, rows=rows)

    def cancel_rebalance(self, day: date) -> events.RebalanceCancelled:
        if day not in self.compositions:
            raise Refusal(f"No composition is given for {self.code} on {day}.")
        return events.RebalanceCancelled(index=self.code, effective_on=day)

    def capping_limits(self, close: date, limit: Decimal | None, largest: Decimal | None) -> Capping:
        """Those of a capping by hand: the rulebook's, or the ones given."""
        self.require_running(close, "date")
        if self.rules_on(close).shares != "periodic":
            raise Refusal(f"{self.code} cannot be capped: it does not hold fixed shares between reviews.")
        own = self.rules_on(close).capping
        if limit is None:
            if own is None or largest:
                raise Refusal(f"Give a limit for the members of {self.code}, with --limit.")
            return own
        if (largest or ONE) < limit:
            raise Refusal(f'largest "{largest}" is below the limit for the others, {limit}.')
        group, given = FirstGroup(limit=largest) if largest else None, own or Capping(limit=limit)
        return replace(given, limit=limit, first_group=group, as_needed=None, section="IM 4.1")

    def cap(self, close: date, capping: IndexCapped | None) -> list[IndexCapped]:
        """`capping` is what the limits give at that close's prices. If it already stands, nothing happens."""
        if capping is None or capping.limits_scaled_by != ONE:
            reach = percent(ONE / capping.limits_scaled_by) if capping else "0%"
            raise Refusal(
                f"The limits cannot be met: at them, the members of {self.code} on {close} reach only "
                f"{reach}. Give higher ones with --limit and --largest."
            )
        return [] if self.decisions.get((close, capping.slot())) == capping else [capping]

    def cancel_cap(self, effective_on: date) -> list[DecisionWithdrawn]:
        by_hand = [each for each in self.decisions.values() if each.stage() is Stage.CAPPING_BY_HAND]
        if not (found := [each.withdrawal() for each in by_hand if each.effective_on == effective_on]):
            dates = ", ".join(sorted({str(each.effective_on) for each in by_hand}))
            others = f", only for {dates}" if dates else ""
            raise NotFound(f"{self.code} has no capping by hand for {effective_on}{others}.")
        return found

    def override_review(self, override: Override) -> list[events.ReviewOverridden]:
        recorded = self.overrides_at(override.cut_off).get(override.security)
        return [] if recorded == override else [events.ReviewOverridden(index=self.code, override=override)]

    def overrides_at(self, cut_off: date) -> dict[SecurityId, Override]:
        """A month has one review, so an override follows a cut-off that the calendar has moved."""
        base = self.definition.base_date
        if cut_off == base:
            return self.overrides.get(base, {})
        found: dict[SecurityId, Override] = {}
        for day in sorted(self.overrides, key=lambda day: day == cut_off):
            if day != base and month_start(day) == month_start(cut_off):
                found |= self.overrides[day]
        return found

    def adjust(self, adjustment: AnyAdjustment) -> events.IndexAdjusted:
        if not isinstance(self.adjustments.get(adjustment.id), Discontinue):
            self.require_running(adjustment.effective_on, "effective_date")
        adjustment.check(self.rules_on(adjustment.effective_on))
        return events.IndexAdjusted(index=self.code, adjustment=adjustment)

    def cancel_adjustment(self, id: str) -> events.AdjustmentCancelled:
        if id not in self.adjustments:
            raise NotFound(f'{self.code} has no adjustment "{id}". `indexledger adjustments` lists them.')
        return events.AdjustmentCancelled(
            index=self.code, id=id, effective_on=self.adjustments[id].effective_on
        )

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

    def _arrange_adjustments(self) -> None:
        self.adjustments_on, self.ends = {}, date.max
        for adjustment in self.adjustments.values():
            self.adjustments_on.setdefault(adjustment.effective_on, []).append(adjustment)
            if isinstance(adjustment, Discontinue):
                self.ends = min(self.ends, adjustment.effective_on)
