"""The tape, and intraday levels."""

from indexledger.api.base import LedgerBase


class Intraday(LedgerBase):
    pass
