"""The Constituent aggregate: one security. `aggregate.py` has its state and its commands."""
