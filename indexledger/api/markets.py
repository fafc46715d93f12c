"""The market that a ledger is kept for."""

from datetime import time
from typing import Unpack

from commands.handlers.market import ExtendCalendar, Init
from commands.receipt import Receipt, WriteOptions
from indexledger.api.arguments import Day
from indexledger.api.declaring import Heading, query
from indexledger.api.executing import Executing
from projections.known_at import KnownAt
from projections.market import MarketSettings, market


class Markets(Executing):
    def init(
        self,
        calendar: str | None = None,
        currency: str | None = None,
        timezone: str | None = None,
        opens: time | str | None = None,
        closes: time | str | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """Start the ledger for a market. `calendar` is `oslo`, `weekdays` or an exchange's MIC."""
        given = Init(calendar=calendar, currency=currency, timezone=timezone, opens=opens, closes=closes)
        return self.execute(given, **options)

    def extend_calendar(
        self,
        through: Day | None = None,
        start: Day | None = None,
        *,
        weekdays: bool = False,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """Record more of the exchange's trading days: by default, one more year."""
        return self.execute(ExtendCalendar(through=through, start=start, weekdays=weekdays), **options)

    @query("market", Heading.SETTING_UP)
    def market(self, *, known_at: KnownAt = None) -> MarketSettings:
        """The ledger's calendar, currency, time zone and trading hours."""
        return self._ask(known_at, market)
