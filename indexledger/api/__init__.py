"""The parts that `Ledger` is made of: its wiring in `base.py`, and its methods by subject."""
