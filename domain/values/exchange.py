"""The market that a ledger is kept for: its calendar, its currency and its clock."""

from datetime import datetime, time
from zoneinfo import ZoneInfo

from domain.values.errors import Refusal
from domain.values.events import Record
from domain.values.security import NOK


class Exchange(Record, frozen=True, kw_only=True):
    calendar: str
    """`oslo`, `weekdays`, or the market identifier code (MIC) of an exchange whose days are recorded."""
    currency: str
    timezone: str
    opens: time
    closes: time | None = None

    @property
    def is_oslo(self) -> bool:
        """Only then do Oslo's liquidity segments and its days of expiry apply."""
        return self.calendar in ("oslo", "XOSL")

    @property
    def mic(self) -> str | None:
        return None if self.calendar in ("oslo", "weekdays") else self.calendar

    def without_segments(self) -> str:
        return f"This ledger's market, with the calendar {self.calendar}, has no liquidity segments."

    def require_segments(self) -> None:
        if not self.is_oslo:
            raise Refusal(self.without_segments())

    def local(self, moment: datetime) -> datetime:
        """The time on the exchange's own clock. One with no zone is taken to be on it already."""
        try:
            return (
                moment.astimezone(ZoneInfo(self.timezone)).replace(tzinfo=None) if moment.tzinfo else moment
            )
        except OverflowError:
            raise Refusal(f'time "{moment}" is out of range. Check the year.') from None


OSLO = Exchange(calendar="oslo", currency=NOK, timezone="Europe/Oslo", opens=time(9))
"""That of a ledger which has recorded no other."""
