"""The tape, and intraday levels."""
