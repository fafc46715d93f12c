"""One derivative series as its events leave it, and what may be recorded for it next."""

from collections.abc import Sequence
from datetime import date

from domain.derivative_series.class_events import RulingGiven
from domain.derivative_series.decisions import (
    STAGE_RANKS,
    SeriesAdjusted,
    SeriesDecisionWithdrawn,
    SeriesSettled,
    Slot,
)
from domain.derivative_series.derivative_class import fold_ruling
from domain.derivative_series.events import SeriesListed, SeriesListingCancelled, SeriesListingCorrected
from domain.derivative_series.payments import TradedTermsNoted
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.terms import SeriesListing, SeriesTerms
from domain.derivative_series.trades import ContractsRecorded, Trade, TradeCancelled
from domain.values import Aggregate, Event, NotFound, Refusal, SeriesId, Source


class DerivativeSeries(Aggregate):
    def __init__(self, series: SeriesId, listing: SeriesListing) -> None:
        self.id, self.listing = series, listing
        self.adjustments: dict[Slot, SeriesAdjusted] = {}
        self.settled: SeriesSettled | None = None
        self.trades: dict[str, Trade] = {}
        self.traded_terms: dict[date, SeriesTerms] = {}
        """The terms that a day's trades were made in, where they have since been withdrawn."""
        self.rulings: dict[str, Ruling] = {}
        self.withdrawn = False

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case SeriesListed():
                self.listing, self.withdrawn = event.listing, False
            case SeriesAdjusted():
                self.adjustments[event.slot] = event
            case SeriesSettled():
                self.settled = event
            case SeriesDecisionWithdrawn(stage="settlement"):
                self.settled = None
            case SeriesDecisionWithdrawn():
                del self.adjustments[event.day, STAGE_RANKS[event.stage]]
            case SeriesListingCancelled():
                self.withdrawn, self.adjustments, self.settled = True, {}, None
            case ContractsRecorded():
                self.trades[event.trade.id] = event.trade
            case TradeCancelled():
                del self.trades[event.id]
            case TradedTermsNoted() if event.terms:
                self.traded_terms[event.day] = event.terms
            case TradedTermsNoted():
                del self.traded_terms[event.day]
            case RulingGiven():
                fold_ruling(self.rulings, event)

    @staticmethod
    def list_series(series: SeriesId, listing: SeriesListing) -> SeriesListed:
        return SeriesListed(series, listing)

    def correct_listing(self, listing: SeriesListing) -> SeriesListingCorrected:
        return SeriesListingCorrected(self.id, listing)

    def cancel_listing(self) -> SeriesListingCancelled:
        if self.listing.parent:
            raise Refusal(f"{self.name} was created by a demerger. Amend or cancel that action instead.")
        if self.is_in_use:
            raise Refusal(
                f"{self.name} has trades or rulings. Withdraw those first if they are wrong too. If the "
                "exchange has ended the series, use `end-series`, which settles them."
            )
        return SeriesListingCancelled(self.id, self.listing.listed_on)

    def adjust(self, due: Sequence[SeriesAdjusted]) -> list[Event]:
        """What makes its adjustments those that the facts call for."""
        gone = sorted(self.adjustments.keys() - {each.slot for each in due})
        new = (each for each in due if self.adjustments.get(each.slot) != each)
        return [*(self.adjustments[slot].withdrawal() for slot in gone), *new]

    def record_contracts(self, trade: Trade, row: str | None = None) -> ContractsRecorded:
        what = f"the {trade.kind} in {self.name} on {trade.trade_date}"
        if not trade.contracts:
            raise Refusal(f'contracts "0" is nothing, for {what}. To remove one, use `cancel-trade`.')
        if trade.kind == "exercise" and not self.listing.is_option:
            raise Refusal(f'kind "exercise" is not possible in {self.name}, which is a {self.listing.type}.')
        if trade.kind == "exercise" and trade.price is not None:
            raise Refusal(
                f'price "{trade.price}" has no place in {what}, which is at the strike. Leave it empty.'
            )
        if not (self.listing.is_option or trade.price):
            raise Refusal(f"price must be given, and above 0, for {what}: it is the forward price.")
        return ContractsRecorded(self.id, trade, row)

    def cancel_trade(self, id: str) -> TradeCancelled:
        if id not in self.trades:
            raise NotFound(f'The trade "{id}" is already cancelled. `indexledger trades` lists them.')
        return TradeCancelled(self.id, id, self.trades[id].trade_date)

    def why_not_exercisable(self, day: date) -> str | None:
        if self.listing.style == "european" and day != self.expiry:
            return f"it is European, and can be exercised only on {self.expiry} (A.2.1.21)"
        return "exercise is banned that day" if self.terms_on(day).is_banned(day) else None

    @property
    def is_in_use(self) -> bool:
        return bool(self.trades or self.rulings)

    @property
    def name(self) -> str:
        """The designation as first listed."""
        return self.listing.terms.designation

    @property
    def expiry(self) -> date:
        return self.terms_on(date.max).expiry

    def history(self) -> list[SeriesAdjusted]:
        return [self.adjustments[slot] for slot in sorted(self.adjustments)]

    def terms_on(self, day: date) -> SeriesTerms:
        if not self.adjustments:
            return self.listing.terms
        slot = max((slot for slot in self.adjustments if slot[0] <= day), default=None)
        return self.adjustments[slot].after if slot else self.listing.terms

    def timeline(self) -> dict[date, SeriesTerms]:
        """Its terms, by the day from which they hold."""
        changed = {each.day: each.after for each in self.history() if each.after != each.before}
        return {self.listing.listed_on: self.listing.terms} | changed
