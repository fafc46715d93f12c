"""One index on one day: its opening, and its value at given prices."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from msgspec import Struct

from domain.calculation.decrement import Charges, less
from domain.calculation.levels import (
    CHAINED,
    Link,
    Valuation,
    market_value,
    per_share,
    reinvested,
    value_at_base,
    value_links,
)
from domain.calculation.opening import Opening
from domain.calculation.prices import DayPrices
from domain.calculation.state import IndexState
from domain.editions import Old
from domain.index.aggregate import Index
from domain.rulebook.model import Rulebook
from domain.values import ONE, ZERO, Amounts, SecurityId, Variant


class IndexDay(Struct):
    index: Index
    rules: Rulebook
    state: IndexState
    losses: Amounts = {}
    """For each member that is removed at a set price, its previous close less that price."""
    survival: Decimal = ONE
    links: dict[Variant, Link] | None = None
    """None on a day that closes at a base value."""
    base_value: Decimal | None = None
    fixing: Decimal | None = None
    """The fixing, where the exchange has set it."""
    kept: bool = False
    """Whether the holdings are known to be yesterday's."""
    excluded: Sequence[SecurityId] = ()
    """IM 4.10: the members that are in neither of the day's sums."""
    charges: Charges | None = None
    """What a decrement takes from each variant."""
    dropped: Collection[SecurityId] = ()
    """The members that a new composition has taken out today."""

    def leaves_out(self, security: SecurityId, day: Opening) -> bool:
        """IM 4.10. A spin-off at 0 stays in the sums, or its parent's fall would never be offset."""
        if security not in day.excluded and security not in self.state.suspended:
            return False
        return day.market.prices.get(security) != 0 or day.book.keeps(Old.CHILD_WITHOUT_ITS_PARENT)

    def excluded_dividends(self, day: Opening) -> Amounts:
        """A.2.3.7(8)b: the shares, before today's actions, whose dividend counts though they are excluded."""
        if not self.rules.takes_excluded_dividends or day.book.keeps(Old.EXCLUDED_DIVIDEND_LOST):
            return {}
        basket, shares = self.state.basket, {}
        for security in day.demerging:
            effect = day.effects.get(security)
            if effect and effect.dividend and security in basket and security not in self.state.suspended:
                ratio = self.rules.share_ratio(effect.split, effect.rights, effect.tendered)
                shares[security] = ratio.inverse().of(basket.shares[security])
        return shares

    def counted(self) -> Amounts:
        """The index shares in the day's sums."""
        shares, out = self.state.basket.shares, self.excluded
        return {security: q for security, q in shares.items() if security not in out} if out else shares

    def value(self, prices: DayPrices) -> Valuation | None:
        """The levels at these prices. An index with no member has none."""
        if not self.state.basket.shares:
            return None
        prices = prices.under(self.rules)
        if self.links is None:
            base_value = self.base_value or self.index.definition.base_value
            valuation = value_at_base(self.counted(), base_value, self.rules, prices)
        else:
            valuation = value_links(self.counted(), self.links, self.rules, prices)
            if self.charges:
                valuation = less(valuation, self.charges)
        if self.fixing:
            valuation.levels["fixing"] = self.fixing
        return valuation

    def close(self, valuation: Valuation | None, prices: DayPrices) -> None:
        """Keep what tomorrow chains from."""
        self.state.levels = valuation.levels if valuation else {}
        at_real_closes = prices.under(self.rules).counted is prices.close and not self.excluded
        self.state.basket.value = valuation.value if valuation and at_real_closes else None

    def linked(self, day: Opening) -> dict[Variant, Link]:
        shares, basket, levels = self.counted(), self.state.basket, self.state.levels
        if self.losses:
            levels = {variant: level * self.survival for variant, level in levels.items()}
        moved = []
        for security, effect in day.effects.items():
            if security in shares:
                moved.append((shares[security], effect))
        if basket.value is None or shares is not basket.shares:
            start = market_value(shares, day.market.prices)
        else:  # The same sum, from yesterday's: only the day's actions have moved a price.
            start = basket.value
            for q, effect in moved:
                start += q * (effect.price - effect.previous)
        paying = self.excluded_dividends(day) if self.excluded else None
        if not (moved or paying):
            gross, price, net = levels["gross"], levels["price"], levels["net"]
            return {"gross": Link(gross, start), "price": Link(price, start), "net": Link(net, start)}
        links = {}
        for variant in CHAINED:
            base, income = start, ZERO
            for q, effect in moved:
                more_base, more_income = per_share(effect, variant, self.rules)
                base, income = base + q * more_base, income + q * more_income
            for security, q in (paying or {}).items():
                effect = day.effects[security]
                income += q * reinvested(variant, self.rules, effect.country) * effect.dividend
            links[variant] = Link(levels[variant], base, income)
        return links
