"""Subscriptions and access tokens."""

from indexledger.api.base import LedgerBase


class Service(LedgerBase):
    pass
