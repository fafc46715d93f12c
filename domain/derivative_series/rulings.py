"""Rulings: what A.2.2 leaves to the exchange's judgement. Each is a fact, given with a reason."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal, get_args

from msgspec.structs import replace

from domain.derivative_series.steps import PriceRule, TermsChange, repriced, resized
from domain.derivative_series.terms import Part, SeriesTerms, Underlying
from domain.values import ONE, ZERO, Record, SecurityId, SeriesId


class Order(Record, frozen=True, kw_only=True, tag_field="type"):
    section: ClassVar[str] = "A.2.2.12"
    resolves: ClassVar[bool] = False
    """Whether it is the decision that a series awaits when an adjustment could not be made."""
    adjusts: ClassVar[bool] = False
    """Whether it carries contracts over a change in the share, which a series listed that day is past."""

    @classmethod
    def type_name(cls) -> str:
        return str(cls.__struct_config__.tag)

    def change(self, terms: SeriesTerms, day: date) -> TermsChange | None:
        return None

    def rule(self) -> str:
        return self.section


class NewTerms(Order, frozen=True, kw_only=True, tag="terms"):
    section: ClassVar[str] = "A.2.2.1(3)"
    resolves: ClassVar[bool] = True
    adjusts: ClassVar[bool] = True
    factor: Decimal | None = None
    deduction: Decimal | None = None
    strike: Decimal | None = None
    contract_size: Decimal | None = None
    contracts: Decimal | None = None
    underlying: SecurityId | None = None

    def change(self, terms: SeriesTerms, day: date) -> TermsChange:
        price, contracts = PriceRule(self.factor or ONE, less=self.deduction or ZERO), self.contracts or ONE
        terms = replace(terms, strike=self.strike) if self.strike else repriced(terms, price)
        size = terms.contract_size / (self.factor * contracts) if self.factor else terms.contract_size
        after = replace(
            resized(terms, self.contract_size or size),
            contracts_factor=terms.contracts_factor * contracts,
            underlying=self.underlying or terms.underlying,
            basket=tuple(replace(part, shares=part.shares / contracts) for part in terms.basket),
        )
        return TermsChange(after, price, contracts, self.factor)


class NewBasket(Order, frozen=True, kw_only=True, tag="basket"):
    section: ClassVar[str] = "A.2.2.3(2), A.2.2.14(2)"
    resolves: ClassVar[bool] = True
    adjusts: ClassVar[bool] = True
    per_share: dict[SecurityId, Decimal]

    def change(self, terms: SeriesTerms, day: date) -> TermsChange:
        parts = (Part(security, n * terms.contract_size) for security, n in sorted(self.per_share.items()))
        return TermsChange(replace(terms, basket=tuple(parts)))


class NewCurrency(Order, frozen=True, kw_only=True, tag="currency"):
    section: ClassVar[str] = "A.2.2.1(7)"
    currency: str
    factor: Decimal

    def change(self, terms: SeriesTerms, day: date) -> TermsChange | None:
        if terms.currency == self.currency:
            return None
        price = PriceRule(self.factor)
        return TermsChange(replace(repriced(terms, price), currency=self.currency), price, factor=self.factor)


class Ban(Order, frozen=True, kw_only=True, tag="exercise_ban"):
    through: date | None = None

    def change(self, terms: SeriesTerms, day: date) -> TermsChange:
        return TermsChange(replace(terms, banned_through=self.through or date.max))


class BanLifted(Order, frozen=True, tag="ban_lifted"):
    resolves: ClassVar[bool] = True

    def change(self, terms: SeriesTerms, day: date) -> TermsChange:
        return TermsChange(replace(terms, banned_through=None))


class NewExpiry(Order, frozen=True, kw_only=True, tag="expiry"):
    expiry: date
    only_earlier: bool = False
    """For a whole class: series that expire sooner anyway are left alone."""

    def change(self, terms: SeriesTerms, day: date) -> TermsChange | None:
        if self.only_earlier and terms.expiry <= self.expiry:
            return None
        return TermsChange(replace(terms, expiry=self.expiry))


class CashOnly(Order, frozen=True, tag="cash_settlement"):
    resolves: ClassVar[bool] = True

    def change(self, terms: SeriesTerms, day: date) -> TermsChange:
        return TermsChange(replace(terms, settlement="cash"))


class Fixing(Order, frozen=True, kw_only=True, tag="fixing"):
    section: ClassVar[str] = "A.2.2.14(3)"
    fixing: Decimal


class Ending(Order, frozen=True, kw_only=True):
    """The series expires that day, and is settled in cash."""

    resolves: ClassVar[bool] = True

    def change(self, terms: SeriesTerms, day: date) -> TermsChange:
        return TermsChange(replace(terms, expiry=day, settlement="cash", banned_through=None))


Cause = Literal["compulsory_acquisition", "liquidation", "bankruptcy", "merger", "delisting", "suspension"]


class EarlyEnd(Ending, frozen=True, kw_only=True, tag="early_end"):
    cause: Cause
    fixing: Decimal

    def rule(self) -> str:
        sections = {"merger": "A.2.2.11", "delisting": "A.2.2.13(2)", "suspension": "A.2.2.13(2)"}
        return sections.get(self.cause, "A.2.2.10")


class CloseOut(Ending, frozen=True, kw_only=True, tag="close_out"):
    section: ClassVar[str] = "A.2.2.13(3)"
    offer_date: date
    price: Decimal
    rate: Decimal
    steps: int
    volatility: Decimal | None = None
    default_volatility: Decimal | None = None
    dividends: dict[date, Decimal] = {}  # noqa: RUF012 - msgspec copies an empty default


AnyOrder = (
    NewTerms | NewBasket | NewCurrency | CashOnly | NewExpiry | Ban | BanLifted | Fixing | EarlyEnd | CloseOut
)
_IN_TURN: tuple[type[Order], ...] = get_args(AnyOrder)


class Ruling(Record, frozen=True, kw_only=True):
    """It is for one series, or else for all on one underlying."""

    id: str
    series: SeriesId | None = None
    underlying: Underlying | None = None
    effective_on: date
    order: AnyOrder
    answers: dict[SeriesId, tuple[str, ...]] = {}  # noqa: RUF012 - msgspec copies an empty default
    """The actions that each series could not be adjusted for, and was waiting with."""
    saw: dict[str, str] | None = None
    """The actions and rebasings that were known when it was given, by id. With None, all."""

    def occasion(self) -> tuple[object, ...]:
        """There is one ruling of a kind for a subject and a day."""
        return self.series, self.underlying, self.effective_on, type(self.order)

    def sequence(self) -> int:
        return _IN_TURN.index(type(self.order))
