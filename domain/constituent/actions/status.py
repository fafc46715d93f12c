"""Actions that change a security's standing or its name, and neither its price nor its shares."""

from decimal import Decimal
from typing import ClassVar

from domain.constituent.actions.terms import Precedence, Terms
from domain.values import Refusal


class Suspension(Terms, frozen=True, tag="suspension"):
    """Trading stops. Until it resumes, the security counts at its last price."""

    event: ClassVar[str] = "TradingSuspended"
    command: ClassVar[str] = "suspend"
    section: ClassVar[str] = "IM 3.8"


class Resumption(Terms, frozen=True, tag="resumption"):
    """The first day of trading after a suspension."""

    event: ClassVar[str] = "TradingResumed"
    command: ClassVar[str] = "resume"
    section: ClassVar[str] = "IM 3.8"
    precedence: ClassVar[Precedence] = Precedence.RETURN
    follows: ClassVar[tuple[str, ...]] = ("suspension",)


class ConditionalExDate(Terms, frozen=True, tag="conditional_ex_date"):
    """The share trades ex an issue that is not yet approved. It is out of every index until then."""

    event: ClassVar[str] = "ConditionalExDateSet"
    command: ClassVar[str] = "set-conditional-ex-date"
    section: ClassVar[str] = "IM 4.3.1, OS 4.4.1"


class ConditionResolved(Terms, frozen=True, tag="condition_resolved"):
    """The first day back in the indices after a conditional ex-date."""

    event: ClassVar[str] = "ConditionResolved"
    command: ClassVar[str] = "resolve-condition"
    section: ClassVar[str] = "IM 4.3.1"
    precedence: ClassVar[Precedence] = Precedence.RETURN
    follows: ClassVar[tuple[str, ...]] = ("conditional_ex_date",)


class LiquidityProviderStart(Terms, frozen=True, tag="liquidity_provider_start"):
    """A liquidity provider agreement starts, which places the share in OB Match."""

    event: ClassVar[str] = "LiquidityProviderStarted"
    command: ClassVar[str] = "start-liquidity-provider"
    section: ClassVar[str] = "LS 2.3"


class LiquidityProviderEnd(Terms, frozen=True, tag="liquidity_provider_end"):
    """The first day without the liquidity provider agreement."""

    event: ClassVar[str] = "LiquidityProviderEnded"
    command: ClassVar[str] = "end-liquidity-provider"
    section: ClassVar[str] = "LS 2.3"
    precedence: ClassVar[Precedence] = Precedence.RETURN


class FaceValueChange(Terms, frozen=True, kw_only=True, tag="face_value_change"):
    """A new face value, `amount`, on the same number of shares. No figure moves."""

    event: ClassVar[str] = "FaceValueChanged"
    command: ClassVar[str] = "change-face-value"
    section: ClassVar[str] = "OS 4.5"

    amount: Decimal


class Rename(Terms, frozen=True, kw_only=True, tag="rename"):
    """A new ticker, a new ISIN or both. Name the security by its old one."""

    event: ClassVar[str] = "SecurityRenamed"
    command: ClassVar[str] = "rename"
    section: ClassVar[str] = "IM 2.1"
    precedence: ClassVar[Precedence] = Precedence.NAME

    new_ticker: str | None = None
    new_isin: str | None = None

    def check(self) -> None:
        if not (self.new_ticker or self.new_isin):
            raise Refusal("a rename needs new_ticker or new_isin.")
