"""Alembic migrations of the tables that hold the log. `schema.py` runs them."""
