"""One share's actions on one ex-date, with the prices that the formulas of A.2.2 take."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.issues import Issue, RightsIssue
from domain.contracts.facts import ContractFacts, alternative
from domain.contracts.underlyings import quoted_in
from domain.derivative_series.steps import AdjustmentStep, Blocked, Lacking, TermsChange, Vwap
from domain.derivative_series.terms import SeriesListing
from domain.values import ONE, UNCHANGED, ZERO, Refusal, SecurityId, tidy

Standing = Callable[[SecurityId, date, date], Decimal | None]
"""The VWAP of a security and a day that adjustments for an ex-date were made on, whatever it is now."""


def nothing_stands(security: SecurityId, day: date, ex_date: date) -> None:
    """For deciding on the facts as they are now known."""


class ExDay:
    """Amounts are in the currency that the share was quoted in on the day before."""

    def __init__(
        self, market: ContractFacts, standing: Standing, listing: SeriesListing, actions: Sequence[Action]
    ) -> None:
        self.market, self.book, self.listing, self.actions = market, market.book, listing, actions
        self.security, self.date = actions[0].security, actions[0].ex_date
        self.cum_day = self.book.calendar.shift(self.date, -1)
        self.currency = quoted_in(self.book, self.security, self.cum_day)
        self.paid = ZERO
        """The cash of the steps so far, and the value of a right that one has deducted."""
        self.dilution = UNCHANGED
        """What the splits and issues so far have done to the price."""
        self.taken: list[Vwap] = []
        self._standing = standing

    def vwap(self, security: SecurityId, day: date) -> Decimal:
        value = self._standing(security, day, self.date) or self.market.quote(security, day).vwap
        if not value:
            raise Lacking(f"{self.book.ticker(security, day)} has no VWAP on {day}")
        if (taken := Vwap(security, day, self.date, value)) not in self.taken:
            self.taken.append(taken)
        return self.converted(value, quoted_in(self.book, security, day))

    def cum_vwap(self, action: Action) -> Decimal:
        """A.2.2.5(2). Under alternative 5b, an action's `vwap` is that of the new instrument."""
        given = (each.vwap for each in (action, *self.actions) if each.vwap and alternative(each) != "5b")
        return next(given, None) or self.vwap(self.security, self.cum_day)

    def price(self, action: Action) -> Decimal:
        """`P`, carried unrounded through the day's earlier steps."""
        if (price := self.dilution.of(self.cum_vwap(action) - self.paid)) <= 0:
            raise Blocked("the cash paid that day is not below the VWAP")
        return price

    def ex_vwap_before(self, action: Action) -> Decimal:
        """The ex-date's VWAP, with the issues from this action on taken out of it again."""
        price = self.vwap(self.security, self.date)
        for each in reversed(self.actions[self.actions.index(action) :]):
            if isinstance(issue := each.terms, RightsIssue):
                price += max(price - self.subscription(issue), ZERO) * issue.new_shares / issue.old_shares
            elif isinstance(issue, Issue):
                price = issue.ratio().of(price)
        return price

    def subscription(self, issue: RightsIssue) -> Decimal:
        return self.converted(issue.price, quoted_in(self.book, self.security, self.date))

    def cash(self, terms: Cash) -> Decimal:
        if terms.offered and terms.currency != self.currency:
            return self.converted(terms.offered, self.book.currency)
        return self.converted(terms.amount, terms.currency or self.book.currency)

    def converted(self, amount: Decimal, currency: str) -> Decimal:
        return (
            amount if currency == self.currency else amount * self._rate(currency) / self._rate(self.currency)
        )

    def _rate(self, currency: str) -> Decimal:
        try:
            return ONE if currency == self.book.currency else self.book.rate(currency, self.cum_day)
        except Refusal:
            raise Lacking(f"there is no {currency} rate for {self.cum_day}") from None

    def step(
        self, actions: Sequence[Action], section: str, change: TermsChange, **inputs: Decimal
    ) -> AdjustmentStep:
        return AdjustmentStep(
            cause="dividend" if len(actions) > 1 else actions[0].terms.noun(),
            section=section,
            ex_date=self.date,
            actions=tuple(action.id for action in actions),
            inputs={name: tidy(value) for name, value in inputs.items()},
            **change._asdict(),
        )
