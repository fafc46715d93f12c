"""Cash paid to shareholders. It lowers the start price by `d`, and leaves `j` alone."""

from decimal import Decimal
from typing import ClassVar

from domain.constituent.actions.terms import Precedence, Terms
from domain.values import Refusal


class Cash(Terms, frozen=True, kw_only=True):
    precedence: ClassVar[Precedence] = Precedence.DIVIDEND
    special: ClassVar[bool] = False
    takes_vwap: ClassVar[bool] = True

    amount: Decimal
    currency: str | None = None
    nok_amount: Decimal | None = None
    local_amount: Decimal | None = None
    """What the issuer pays in the ledger's currency. A ledger in NOK stores it as `nok_amount`."""

    @property
    def offered(self) -> Decimal | None:
        return self.local_amount or self.nok_amount

    def check(self) -> None:
        if not self.amount:
            raise Refusal(f'amount "{self.amount}" must be above 0.')

    def check_in(self, currency: str) -> None:
        if self.currency in (None, currency):
            self._forbid(f"in {currency}", "nok_amount", "local_amount")


class Dividend(Cash, frozen=True, tag="dividend"):
    """An ordinary dividend, per share before any split that day."""

    event: ClassVar[str] = "DividendAnnounced"
    command: ClassVar[str] = "announce-dividend"
    section: ClassVar[str] = "IM 3.5"


class ScripDividend(Cash, frozen=True, tag="scrip_dividend"):
    """A dividend in cash or shares, at the holder's choice. Indices count the cash amount."""

    event: ClassVar[str] = "ScripDividendAnnounced"
    command: ClassVar[str] = "announce-scrip-dividend"
    section: ClassVar[str] = "IM 3.5"


class SpecialDividend(Cash, frozen=True, tag="special_dividend"):
    """A dividend outside the company's normal cycle."""

    event: ClassVar[str] = "SpecialDividendAnnounced"
    command: ClassVar[str] = "announce-special-dividend"
    section: ClassVar[str] = "IM 3.5.1, CI 5.2"
    special: ClassVar[bool] = True


class CapitalRepayment(Cash, frozen=True, tag="capital_repayment"):
    """Share capital paid back to the shareholders."""

    event: ClassVar[str] = "CapitalRepaymentAnnounced"
    command: ClassVar[str] = "announce-capital-repayment"
    section: ClassVar[str] = "IM 3.5.1, A.2.3.7(7)"
    precedence: ClassVar[Precedence] = Precedence.REPAYMENT
    special: ClassVar[bool] = True
