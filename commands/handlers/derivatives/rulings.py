"""The exchange's own decisions on one series, or on all the series of an underlying. Each needs a reason."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from pydantic import Field

from commands.command import Command
from commands.fields import Currency, Day, Name, NotNegative, Number, Positive, Text
from commands.handlers.derivatives.fields import Size
from commands.handlers.derivatives.moved_expiry import moved_expiry
from commands.handlers.derivatives.naming import is_known
from commands.handlers.derivatives.ruling_command import RulingCommand
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.contracts.underlyings import unlisted
from domain.derivative_series import rulings
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.class_events import RulingCancelled
from domain.derivative_series.rulings import AnyOrder, Cause
from domain.derivative_series.terms import SeriesTerms, Underlying
from domain.values import ZERO, NotFound, Refusal, percent

HIGHEST_RATE, HIGHEST_VOLATILITY = 1, 5


class SetTerms(RulingCommand):
    """Set a series' terms, in place of the adjustment that the rules would make that day (A.2.2.1(3))."""

    command: ClassVar[str] = "set-terms"
    factor: Positive | None = Field(
        default=None, description="Prices are multiplied by it, and sizes divided."
    )
    deduction: Positive | None = Field(
        default=None, description="Deducted from strikes and forward prices, after the factor."
    )
    strike: Positive | None = Field(default=None, description="The new strike, for a single option series.")
    contract_size: Size | None = None
    contracts: Positive | None = Field(default=None, description="What each contract held becomes.")
    underlying: Name | None = Field(default=None, description="The new underlying share.")

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        if self.strike and (is_class or terms[0].strike is None):
            raise Refusal(
                f'strike "{self.strike}" needs one option series, which {self.subject} is not. Give a factor.'
            )
        share = None
        if self.underlying:
            self._require_shares(terms)
            share = book.directory.find(self.underlying, self.effective_date, "underlying").id
            if cause := unlisted(book, share, self.effective_date):
                raise Refusal(f'effective_date "{self.effective_date}" is {cause}. Check the underlying.')
        given = self.model_dump(include={"factor", "deduction", "strike", "contract_size", "contracts"})
        return rulings.NewTerms(**given, underlying=share)


class SetBasket(RulingCommand):
    """Make contracts cover other instruments beside the share, such as a new share class or rights."""

    command: ClassVar[str] = "set-basket"
    instrument: dict[Name, Positive] = Field(
        default_factory=dict,
        description="TICKER=NUMBER for each share. With none, the share stands alone again.",
    )

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        self._require_shares(terms)
        find = book.directory.find
        per_share = {
            find(name, self.effective_date, "instrument").id: n for name, n in self.instrument.items()
        }
        if any(each.underlying in per_share for each in terms):
            raise Refusal("instrument names the underlying share itself. Name only what comes beside it.")
        return rulings.NewBasket(per_share=per_share)


class ConvertCurrency(RulingCommand):
    """Convert strikes and forward prices to the underlying's new currency (A.2.2.1(7), A.2.3.1(6))."""

    command: ClassVar[str] = "convert-currency"
    currency: Currency
    factor: Positive = Field(description="Units of the new currency for one of the old.")

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        if all(each.currency == self.currency for each in terms):
            raise Refusal(f'currency "{self.currency}" is already that of {self.subject}.')
        return rulings.NewCurrency(currency=self.currency, factor=self.factor)


class BanExercise(RulingCommand):
    """Ban the exercise of options for a time (A.2.2.12, A.2.2.13(1))."""

    command: ClassVar[str] = "ban-exercise"
    through: Day | None = Field(default=None, description="Its last day. Default: until it is lifted.")

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        _require_not_before("through", self.through, self.effective_date)
        return rulings.Ban(through=self.through)


class LiftBan(RulingCommand):
    """Allow exercise again. Where the rules gave no usable terms, the old ones then stand."""

    command: ClassVar[str] = "lift-ban"

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        return rulings.BanLifted()


class MoveExpiry(RulingCommand):
    """Give series another expiry day (A.2.2.10-A.2.2.13)."""

    command: ClassVar[str] = "move-expiry"
    expiry: Day

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        book.calendar.require_open(self.expiry, "expiry")
        _require_not_before("expiry", self.expiry, self.effective_date)
        return rulings.NewExpiry(expiry=self.expiry, only_earlier=is_class)

    def warnings(self, book: Book, live: dict[DerivativeSeries, SeriesTerms]) -> Iterable[str]:
        return moved_expiry(book, live, self.expiry, is_class=is_known(book, self.subject))


class SettleInCash(RulingCommand):
    """Let series settle in cash, and not by delivery (A.2.2.12)."""

    command: ClassVar[str] = "settle-in-cash"

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        return rulings.CashOnly()


class SetExpiryFixing(RulingCommand):
    """Set the fixing that series are settled by on a day (A.2.2.14(3))."""

    command: ClassVar[str] = "set-expiry-fixing"
    fixing: NotNegative = Field(
        description="For an underlying, its price. For a series, the price of all that it covers."
    )

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        return rulings.Fixing(fixing=self.fixing)

    def _is_on(self, underlying: Underlying | None, terms: SeriesTerms) -> bool:
        return underlying in terms.underlyings()


class EndSeries(RulingCommand):
    """End series that day, in cash: on compulsory acquisition, bankruptcy or delisting (A.2.2.10-13)."""

    command: ClassVar[str] = "end-series"
    cause: Cause
    fixing: NotNegative = Field(description="The share's value. It may be 0.")

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        return rulings.EarlyEnd(cause=self.cause, fixing=self.fixing)


class CloseOutSeries(RulingCommand):
    """After a takeover, close options at their theoretical value and forwards at fair value (A.2.2.13(3))."""

    command: ClassVar[str] = "close-out"
    offer_date: Day = Field(description="The day that the offer was made public.")
    price: Positive = Field(description="What the offer gives for a share.")
    rate: Number = Field(description="The continuous interest rate, such as 0.02.")
    dividend: dict[Day, Positive] = Field(
        default_factory=dict, description="DATE=AMOUNT for each one expected."
    )
    volatility: Positive | None = Field(default=None, description="Such as 0.3, in place of the implied one.")
    default_volatility: Positive | None = Field(
        default=None, description="For options whose prices imply none."
    )
    steps: int = Field(
        default=100,
        ge=1,
        le=2000,
        description="Steps in the binomial tree that values options. Default: 100.",
    )

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        self._require_shares(terms)
        _require_not_before("effective_date", self.effective_date, self.offer_date)
        limits = {
            "rate": HIGHEST_RATE,
            "volatility": HIGHEST_VOLATILITY,
            "default_volatility": HIGHEST_VOLATILITY,
        }
        for column, highest in limits.items():
            if abs(value := getattr(self, column) or ZERO) >= highest:
                raise Refusal(
                    f'{column} "{value}" is {percent(value)} a year. Give it as a fraction, such as 0.05.'
                )
        given = self.model_dump(include={"offer_date", "price", "steps", *limits})
        return rulings.CloseOut(**given, dividends=dict(sorted(self.dividend.items())))


def _require_not_before(column: str, day: date | None, first: date) -> None:
    if day and day < first:
        raise Refusal(f'{column} "{day}" is before {first}. Check the dates.')


class CancelRuling(Command):
    """Withdraw a ruling. The series are then as the rules alone would have left them."""

    command: ClassVar[str] = "cancel-ruling"
    id: Text

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        if self.id not in work.book.derivatives.rulings:
            raise NotFound(f'There is no ruling "{self.id}". `indexledger rulings` lists them.')
        work.record(RulingCancelled(work.book.derivatives.rulings[self.id]))
