"""Something of value that parts from the share: a spin-off, or rights other than to like shares."""

from decimal import Decimal
from typing import ClassVar, Literal

from domain.constituent.actions.terms import IntoAnother, Precedence, Terms
from domain.values import Refusal, SecurityId


class Detachment(IntoAnother, Terms, frozen=True, kw_only=True):
    precedence: ClassVar[Precedence] = Precedence.SPIN_OFF
    takes_vwap: ClassVar[bool] = True
    methods: ClassVar[tuple[str, ...]] = ("direct", "valuation", "fixed_price", "exclude")
    fewest_estimates: ClassVar[int]

    method: Literal["direct", "valuation", "fixed_price", "exclude"]
    other: SecurityId | None = None
    new_shares: Decimal | None = None
    old_shares: Decimal | None = None
    amount: Decimal | None = None
    currency: str | None = None
    estimates: tuple[Decimal, ...] = ()
    turnover_share: Decimal | None = None
    """IM 4.7.3: the part of the turnover history that the parent keeps under the official terms."""
    price: Decimal | None = None
    """What a holder pays for each new instrument. Only derivatives use it (A.2.2.7)."""

    def check(self) -> None:
        because = f"by the method {self.method}"
        if self.method == "direct":
            self._need(because, "other", "new_shares", "old_shares")
            self._forbid(because, "price")
        else:
            self._forbid(because, "turnover_share")
        if self.other or self.new_shares or self.old_shares:
            self._need("into another security", "other", "new_shares", "old_shares")
        if self.method != "valuation":
            self._forbid(because, "amount", "currency", "estimates")
        elif not self.estimates:
            self._need(f"{because} with no estimates", "amount")
        else:
            self._forbid("with estimates", "amount")
            if len(self.estimates) < self.fewest_estimates:
                raise Refusal(
                    f"estimates has {len(self.estimates)} values, and a {self.noun()} needs at least "
                    f"{self.fewest_estimates} ({self.section}). Give more, or an amount."
                )


class SpinOff(Detachment, frozen=True, tag="spin_off"):
    """A demerger, by the method direct, valuation, fixed_price or exclude."""

    event: ClassVar[str] = "SpinOffAnnounced"
    command: ClassVar[str] = "announce-spin-off"
    section: ClassVar[str] = "IM 4.7, IM 4.10"
    fewest_estimates: ClassVar[int] = 3
    alternatives: ClassVar[tuple[str, ...]] = ("1", "2", "3", "4", "5a", "5b", "5c")


class OtherRights(Detachment, frozen=True, tag="other_rights"):
    """Rights to convertibles, warrants or another class, by the same four methods as a spin-off."""

    event: ClassVar[str] = "OtherRightsAnnounced"
    command: ClassVar[str] = "announce-other-rights"
    section: ClassVar[str] = "OS 4.7.1, CI 5.2"
    fewest_estimates: ClassVar[int] = 5
    alternatives: ClassVar[tuple[str, ...]] = ("1", "2")
