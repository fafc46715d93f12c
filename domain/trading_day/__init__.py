"""The TradingDay aggregate: one date, with its prices, rates, tape, closure and close."""
