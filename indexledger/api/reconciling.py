"""Comparing levels with official ones."""

from indexledger.api.base import LedgerBase


class Reconciling(LedgerBase):
    pass
