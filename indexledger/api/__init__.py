"""The parts that `Ledger` is the sum of: the wiring in `base.py`, and the methods by subject.

A query is one method, which `declaring.py` also makes a command and a route. Each part works by itself and
imports only what it uses, so the command line opens just the one that it needs.
"""
