"""Derivative series, contracts and settlements."""

from indexledger.api.base import LedgerBase


class Derivatives(LedgerBase):
    pass
