"""Taking facts back. Each of these needs a `reason`."""

from typing import Unpack

from commands.handlers.prices.withdrawing import WithdrawPrices
from commands.handlers.reversal.reversing import Reverse
from commands.handlers.reversal.withdrawals import (
    ClearFact,
    WithdrawListing,
    WithdrawRate,
    WithdrawShareholders,
)
from commands.receipt import Receipt, WriteOptions
from indexledger.api.arguments import Day
from indexledger.api.executing import Executing


class TakingBack(Executing):
    def reverse(self, position: int, **options: Unpack[WriteOptions]) -> Receipt:
        """Take back all that the command at a position recorded. A receipt gives the position."""
        return self.execute(Reverse(position=position), **options)

    def withdraw_prices(
        self, start: Day, end: Day, security: str | None = None, **options: Unpack[WriteOptions]
    ) -> Receipt:
        """Whole rows, from the first day through the last: one security's, or everyone's."""
        return self.execute(WithdrawPrices(start=start, end=end, security=security), **options)

    def clear_fact(
        self,
        security: str,
        column: str,
        *,
        effective_date: Day | None = None,
        date: Day | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """Empty an optional fact, such as `isin` or `gics`: everywhere, or in the row of `effective_date`."""
        command = ClearFact(security=security, column=column, effective_date=effective_date, date=date)
        return self.execute(command, **options)

    def withdraw_listing(
        self, security: str, date: Day | None = None, **options: Unpack[WriteOptions]
    ) -> Receipt:
        """With its own prices, facts and actions. `date` tells two bearers of the name apart."""
        return self.execute(WithdrawListing(security=security, date=date), **options)

    def withdraw_rate(self, currency: str, date: Day, **options: Unpack[WriteOptions]) -> Receipt:
        """Withdraw one day's exchange rate. What followed from it is restated."""
        return self.execute(WithdrawRate(currency=currency, date=date), **options)

    def withdraw_shareholders(self, security: str, date: Day, **options: Unpack[WriteOptions]) -> Receipt:
        """Withdraw a security's whole list of shareholders of one date."""
        return self.execute(WithdrawShareholders(security=security, date=date), **options)
