"""The ledger's market, looked up without loading the book."""

import sqlalchemy as sa

from domain.values import OSLO, Exchange
from projections.known_at import LATEST
from projections.log import Log
from projections.tables import event_index


def exchange_at(log: Log, position: int = LATEST) -> Exchange:
    c = event_index.c
    last = sa.select(sa.func.max(c.position)).where(c.topic == "MarketSet", c.position <= position)
    if (found := log.connection.scalar(last)) is None:
        return OSLO
    from domain.trading_day.exchange import MarketSet  # A ledger for Oslo never needs it.

    return next(log.at([found])).part(MarketSet).market
