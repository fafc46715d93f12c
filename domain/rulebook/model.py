"""A rulebook is data: a universe, a selection, a schedule, a share policy, a capping and a method.

An index keeps its whole rulebook in the event that defines it. docs/rulebooks.md describes each key.
"""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, field

from domain.rulebook.weighting import Decrement, Weighting, check_taxes
from domain.values import ONE, ZERO, Kind, Profile, Ratio, Record, Variant, percent

Month = Annotated[int, Meta(ge=1, le=12)]
Months = Annotated[int, Meta(ge=1, le=60)]
Number = Annotated[int, Meta(ge=0)]
Lag = Annotated[int, Meta(ge=1, le=10)]
FreeFloatRule = Literal["index-methodology", "custom-indices", "none"]


def _require_fractions(part: Record, *keys: str, zero: bool = False) -> None:
    for key in keys:
        value = getattr(part, key)
        if value is not None and not (value.is_finite() and ZERO <= value <= ONE and (zero or value)):
            raise ValueError(f"{key} = {value} is not a fraction {'from' if zero else 'above'} 0 and up to 1")


def _require_order(part: Record, lower: str, higher: str) -> None:
    low, high = getattr(part, lower), getattr(part, higher)
    for key, value in ((lower, low), (higher, high)):
        if value is not None and not (Decimal(value).is_finite() and value >= 0):
            raise ValueError(f"{key} = {value} is not a number from 0")
    if low is not None and high is not None and low > high:
        raise ValueError(f"{lower} = {low} is above {higher} = {high}")


class Universe(Record, frozen=True, kw_only=True):
    kinds: Annotated[tuple[Kind, ...], Meta(min_length=1)] = ("share",)
    gics: tuple[Annotated[str, Meta(pattern=r"^(\d\d){1,4}$")], ...] = ()
    needs_gics: bool = False
    """Each index under this rulebook gives its own GICS prefix."""

    def admits_gics(self, profile: Profile) -> bool:
        return not self.gics or (profile.gics or "").startswith(self.gics)

    def admits(self, profile: Profile) -> bool:
        return profile.kind in self.kinds and self.admits_gics(profile)


class Selection(Record, frozen=True, kw_only=True, tag_field="rule"):
    months: Months = 6
    least_traded: Decimal = ZERO

    def __post_init__(self) -> None:
        _require_fractions(self, "least_traded", zero=True)


class MostTraded(Selection, frozen=True, kw_only=True, tag="most-traded"):
    count: Annotated[int, Meta(ge=1)]
    top_days_dropped: Number = 0
    must_be_borrowable: bool = False


class Benchmark(Selection, frozen=True, kw_only=True, tag="benchmark"):
    top_days_dropped: Number
    lowest_out: Decimal
    lowest_out_members: Decimal
    top_in: Number
    top_in_members: Number
    coverage: Decimal
    coverage_members: Decimal

    def __post_init__(self) -> None:
        fractions = ("least_traded", "lowest_out", "lowest_out_members", "coverage", "coverage_members")
        _require_fractions(self, *fractions, zero=True)
        _require_order(self, "lowest_out_members", "lowest_out")
        _require_order(self, "top_in", "top_in_members")
        _require_order(self, "coverage", "coverage_members")


class MarketValue(Selection, frozen=True, kw_only=True, tag="market-value"):
    """Every share in the universe, between two market values if they are given."""

    least: Decimal | None = None
    most: Decimal | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_order(self, "least", "most")


class Smallest(Selection, frozen=True, kw_only=True, tag="smallest"):
    part: Decimal
    by: Literal["value", "count"] = "value"

    def __post_init__(self) -> None:
        _require_fractions(self, "least_traded", zero=True)
        _require_fractions(self, "part")


class Largest(Selection, frozen=True, kw_only=True, tag="largest"):
    count: Annotated[int, Meta(ge=1)]
    enter: Number | None = None
    stay: Number | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _require_order(self, "enter", "count")
        _require_order(self, "count", "stay")


class ParentsSelection(Selection, frozen=True, tag="parent-selection"):
    """What the parent selects at the same cut-off."""


class ParentsMembers(Selection, frozen=True, tag="parent-members"):
    """What the parent holds on the cut-off date."""


AnySelection = MostTraded | Benchmark | MarketValue | Smallest | Largest | ParentsSelection | ParentsMembers


class Schedule(Record, frozen=True, kw_only=True):
    cut_off: Literal["last-trading-day", "penultimate-friday"]
    cut_off_months: Annotated[tuple[Month, ...], Meta(min_length=1)]
    effective: Literal["first-trading-day", "after-expiry", "after-third-friday"]
    months_later: Annotated[int, Meta(ge=1, le=3)]
    notice_days: Lag = 5


class FirstGroup(Record, frozen=True, kw_only=True):
    """The largest `count`, and as many more as fit within `total`, have this higher limit."""

    limit: Decimal
    count: Annotated[int, Meta(ge=1)] = 1
    total: Decimal | None = None

    def __post_init__(self) -> None:
        _require_fractions(self, "limit", "total")
        if self.total is not None and self.limit * self.count > self.total:
            raise ValueError(f"{self.count} times the limit {self.limit} is above total = {self.total}")


class Recap(Record, frozen=True, kw_only=True, tag_field="rule", tag="recap"):
    """Cap anew when the largest weight or any other passes its threshold."""

    largest: Decimal
    others: Decimal

    def __post_init__(self) -> None:
        _require_fractions(self, "largest", "others")


class Stepwise(Record, frozen=True, kw_only=True, tag_field="rule", tag="stepwise"):
    """Bring back only those who pass `most`, or who make the weights above `large` pass `large_total`."""

    most: Decimal
    large: Decimal
    large_total: Decimal

    def __post_init__(self) -> None:
        _require_fractions(self, "most", "large", "large_total")


class Capping(Record, frozen=True, kw_only=True):
    per: Literal["security", "issuer"] = "security"
    limit: Decimal
    first_group: FirstGroup | None = None
    non_eea: Decimal | None = None
    lag: Lag = 1
    months: tuple[Month, ...] = ()
    """Besides each review, cap in these months, for the day that `effective` names."""
    effective: Literal["first-trading-day", "after-third-friday"] = "first-trading-day"
    on_entry: bool = False
    as_needed: Recap | Stepwise | None = None
    section: str = ""

    def __post_init__(self) -> None:
        _require_fractions(self, "limit", "non_eea")
        if self.highest < self.limit:
            raise ValueError(f"first_group.limit = {self.highest} is below limit = {self.limit}")
        match self.as_needed:
            case Recap(largest=high, others=low) | Stepwise(most=high, large=low):
                if high < self.highest or low < self.limit:
                    raise ValueError(
                        f"the thresholds of as_needed, {high} and {low}, are below the limits that a capping "
                        f"restores, {self.highest} and {self.limit}"
                    )

    @property
    def highest(self) -> Decimal:
        return self.first_group.limit if self.first_group else self.limit

    def reach(self, members: int) -> Decimal:
        """The most that so many members can weigh together."""
        first = min(members, self.first_group.count) if self.first_group else 0
        return first * self.highest + (members - first) * self.limit


class Rulebook(Record, frozen=True, kw_only=True):
    title: str
    source: str = ""
    method: Literal["chain", "divisor"] = "chain"
    variants: Annotated[tuple[Variant, ...], Meta(min_length=1)] = ("gross", "price", "net", "fixing")
    withholding_tax: Decimal = Decimal("0.15")
    shares: Literal["periodic", "daily", "parent"] = "periodic"
    free_float: FreeFloatRule = "index-methodology"
    defines_segment: bool = False
    """Its members are the liquidity segment OBX."""
    excluded_dividends: bool | None = None
    """Whether a share that is excluded for a demerger still pays its dividend. Default: in OBX alone."""
    treasury: Literal["deducted", "in-free-float"] = "deducted"
    """Whether treasury shares lower the shares (IM 2.1), or the free float from 5% (CI 4.1, 7.2)."""
    universe: Universe = Universe()
    selection: AnySelection | None = None
    schedule: Schedule | None = None
    capping: Capping | None = None
    weighting: Weighting = Weighting()
    decrement: Decrement | None = None
    withholding_by_country: dict[str, Decimal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_taxes(self.withholding_by_country)
        if self.decrement and self.shares != "parent":
            raise ValueError('a decrement is taken from a parent index: set shares = "parent"')
        if self.shares != "periodic" and self.weighting.rule != "market-value":
            raise ValueError(f'shares = "{self.shares}" takes no weighting')
        _require_fractions(self, "withholding_tax", zero=True)
        if self.method == "divisor" and "fixing" in self.variants:
            raise ValueError('the divisor method has no fixing: set variants = ["gross", "price", "net"]')
        if self.shares != "periodic" and (self.selection or self.schedule or self.capping):
            raise ValueError(f'shares = "{self.shares}" takes no selection, schedule or capping')
        if self.shares != "periodic" and self.treasury != "deducted":
            raise ValueError(f'shares = "{self.shares}" has no free float for treasury shares to lower')
        if self.schedule and not self.selection:
            raise ValueError("a schedule needs a selection")
        if len(set(self.variants)) < len(self.variants):
            raise ValueError("variants names one of them twice")
        if isinstance(self.selection, MostTraded | Largest) and self.capping:
            count, reach = self.selection.count, self.capping.reach(self.selection.count)
            if reach < ONE:
                raise ValueError(
                    f"the capping limits cannot be met: with selection.count = {count} and capping.limit = "
                    f"{self.capping.limit}, the weights reach only {percent(reach)}"
                )

    def share_ratio(self, split: Ratio, rights: Ratio, tendered: Ratio) -> Ratio:
        """What a day's actions scale a holding by."""
        return split.times(tendered if self.method == "divisor" else rights)

    @property
    def takes_excluded_dividends(self) -> bool:
        return self.defines_segment if self.excluded_dividends is None else self.excluded_dividends

    @property
    def follows_parent(self) -> bool:
        return isinstance(self.selection, ParentsSelection)

    @property
    def needs_parent(self) -> bool:
        return self.shares == "parent" or isinstance(self.selection, ParentsSelection | ParentsMembers)
