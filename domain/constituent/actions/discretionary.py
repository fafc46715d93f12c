"""The exchange's own judgement on a security's price (IM 4.1, A.2.3.8). Each needs a reason."""

from decimal import Decimal
from typing import ClassVar

from domain.constituent.actions.terms import Precedence, Terms
from domain.values import Refusal


class Discretion(Terms, frozen=True, kw_only=True):
    precedence: ClassVar[Precedence] = Precedence.DISCRETION
    section: ClassVar[str] = "IM 4.1"
    needs_reason: ClassVar[bool] = True

    def check(self) -> None:
        if self.given().get("price") == 0:
            raise Refusal('price "0" must be above 0. To remove a security at 0, delist it at that price.')


class SetFactor(Discretion, frozen=True, tag="set_factor"):
    """Set the factor that the previous price is adjusted by on a day. Share counts do not change."""

    event: ClassVar[str] = "FactorSet"
    command: ClassVar[str] = "set-factor"

    factor: Decimal


class SetPrice(Discretion, frozen=True, tag="set_price"):
    """The day's index price, in place of trades and quotes."""

    event: ClassVar[str] = "PriceSet"
    command: ClassVar[str] = "set-price"

    price: Decimal


class SetFixingPrice(Discretion, frozen=True, tag="set_fixing_price"):
    """Set a share's price in the day's fixing. By default, its previous volume-weighted average price."""

    event: ClassVar[str] = "FixingPriceSet"
    command: ClassVar[str] = "set-fixing-price"
    section: ClassVar[str] = "A.2.3.5(3)"

    price: Decimal | None = None
