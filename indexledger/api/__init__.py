"""The parts that `Ledger` is the sum of: the wiring in `base.py`, and the methods by subject.

Each part works by itself, and imports only what it uses. The command line opens just the one that it needs.
A query answers as known now, or as known at `known_at`.
"""
