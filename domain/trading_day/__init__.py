"""The TradingDay aggregate: one date, with its prices, rates, closure and close, and its events."""

from domain.trading_day.aggregate import TradingDay
from domain.trading_day.events import (
    PRICE_TOPICS,
    DayClosed,
    ExpiryWeekdaySet,
    PricesCorrected,
    PricesRecorded,
    RateRecorded,
    TradingDayEvent,
)
from domain.trading_day.quotes import Activity, Column, Prices, Quote, Quotes

__all__ = [
    "PRICE_TOPICS",
    "Activity",
    "Column",
    "DayClosed",
    "ExpiryWeekdaySet",
    "Prices",
    "PricesCorrected",
    "PricesRecorded",
    "Quote",
    "Quotes",
    "RateRecorded",
    "TradingDay",
    "TradingDayEvent",
]
