"""All the inputs to one index's levels over a period, day by day."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from domain.calculation.attribution import Yesterday, chained_as, price_source, prices_of
from domain.calculation.days import ClosedDay
from domain.calculation.decrement import Charge
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import reinvested
from domain.calculation.opening import Effect
from domain.calculation.step import step
from domain.envelope import Recorded
from domain.trading_day.quotes import Quote
from domain.values import DAY, ONE, ZERO, Amounts, Refusal, SecurityId, Variant, month_start
from projections import tables
from projections.queries.audit import source_events
from projections.queries.audit.contributions import price_sources
from projections.queries.audit.restatements import closes
from projections.queries.audit.trail import LoggedEvent
from projections.replay import trading_days
from projections.variants import variant_of
from projections.view import Answer, View

DIVIDEND_ONLY = "excluded: only its dividend counts, A.2.3.7(8)b"


class MemberInputs(NamedTuple):
    ticker: str
    shares: Decimal
    previous_price: Decimal
    ordinary_dividend: Decimal
    special_dividend: Decimal
    factor: Decimal
    share_ratio: Decimal
    tender_discount: Decimal
    price: Decimal
    fixing_price: Decimal | None
    price_source: str
    source: str | None


class Held(NamedTuple):
    """One of yesterday's holdings, on a day when some are removed at a set price."""

    ticker: str
    shares: Decimal
    previous_price: Decimal
    removal_price: Decimal


class DayInputs(NamedTuple):
    date: dt.date
    method: str
    reinvested: Decimal
    previous: Decimal | None
    base_value: Decimal | None
    set_fixing: Decimal | None
    level: Decimal
    """As the ledger has stored it."""
    first_published: Decimal | None
    members: list[MemberInputs]
    removals: list[Held]
    reinvested_of: dict[str, Decimal]
    """By ticker, where the tax of a member's country gives another part."""
    charge: Charge | None


class Evidence:
    def __init__(
        self, view: View, code: str, start: dt.date | None, end: dt.date | None, variant: str | None
    ) -> None:
        self.view, self.variant = view, variant_of(view, code, variant)
        self.index = view.book.indices[view.definition(code).index_code]
        last, c = view.closed_day(end), tables.levels.c
        first = start or month_start(last)
        rows = view.rows(tables.levels, c.index_code == self.index.code, c.date.between(first, last))
        self._levels = {row.date: Decimal(level) for row in rows if (level := getattr(row, self.variant))}
        if not self._levels:
            raise Refusal(f"{self.index.code} has no {self.variant} level from {first} through {last}.")
        self.start, self.end = min(self._levels), max(self._levels)
        self._securities: set[SecurityId] = set()

    def days(self) -> Iterator[DayInputs]:
        view, code, variant = self.view, self.index.code, self.variant
        first = {
            each.day: each.levels.get(code, {}).get(variant) for each in closes(view, self.start, self.end)
        }
        state = view.state_before(self.start)
        for quotes in trading_days(view.book, view.prices, self.start, self.end):
            before, day = Yesterday.of(state, code), step(state, view.book, quotes)
            if day.date not in self._levels:
                continue
            today = day.indices[code]
            self._securities.update(before.shares, today.state.basket.shares)
            yield DayInputs(
                date=day.date,
                method=today.rules.method,
                reinvested=reinvested(chained_as(variant), today.rules),
                previous=before.levels.get(chained_as(variant)),
                base_value=None if today.links else today.base_value or self.index.definition.base_value,
                set_fixing=today.fixing if variant == "fixing" else None,
                level=self._levels[day.date],
                first_published=first.get(day.date),
                members=sorted(_members(view, today, day, variant), key=lambda member: member.ticker),
                removals=list(_removals(day, before, today.losses)) if today.survival != ONE else [],
                reinvested_of={
                    view.book.ticker(security, day.date): reinvested(variant, today.rules, effect.country)
                    for security, effect in day.opening.effects.items()
                    if variant == "net" and effect.country in today.rules.withholding_by_country
                },
                charge=today.charges[variant] if today.charges and today.links else None,
            )

    def events(self) -> Answer[LoggedEvent]:
        """Ask for the days first: they say whose events matter."""
        view, c = self.view, tables.event_index.c
        during = c.effective_on.between(self.start, self.end)
        codes = [each.code for each in view.book.lineage(self.index)]
        found: list[Recorded] = [
            *source_events.of_index(view, self.index, self.start),
            *source_events.standing(view, c.aggregate == "Index", c.key.in_(codes), during),
            *source_events.of_securities(view, self._securities, self.start, self.end),
        ]
        return source_events.as_answer(view, chain(found, source_events.of_days(view, self.start, self.end)))


def _members(view: View, today: IndexDay, day: ClosedDay, variant: Variant) -> Iterator[MemberInputs]:
    quotes, sources = view.prices.on(day.date).by_security(), price_sources(view, day.date)
    for security, shares in today.counted().items():
        start = day.start.get(security, ZERO)
        effect = day.opening.effects.get(security)
        if not (effect and effect.previous):  # A newcomer has no close, and chains from its start price.
            effect = Effect(start, start)
        yield MemberInputs(
            ticker=view.book.ticker(security, day.date),
            shares=shares,
            previous_price=effect.previous,
            ordinary_dividend=effect.ordinary,
            special_dividend=effect.special,
            factor=effect.factor,
            share_ratio=effect.split.times(effect.tendered).of(ONE),
            tender_discount=effect.tender_discount,
            price=day.prices.under(today.rules).counted[security],
            fixing_price=prices_of(day, variant, today.rules)[security] if variant == "fixing" else None,
            price_source=price_source(day, security, quotes.get(security, Quote()), variant).name,
            source=sources.get(security, (None,))[0],
        )
    for security, shares in today.excluded_dividends(day.opening).items():
        ticker, dividend = view.book.ticker(security, day.date), day.opening.effects[security].dividend
        yield MemberInputs(
            ticker, shares, ZERO, dividend, ZERO, ZERO, ONE, ZERO, ZERO, None, DIVIDEND_ONLY, None
        )


def _removals(day: ClosedDay, before: Yesterday, losses: Amounts) -> Iterator[Held]:
    for security, shares in before.shares.items():
        previous = day.opening.previous[security]
        ticker = day.book.ticker(security, day.date - DAY)
        yield Held(ticker, shares, previous, previous - losses.get(security, ZERO))
