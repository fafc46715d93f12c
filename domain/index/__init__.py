"""The Index aggregate. `aggregate.py` has its state and its commands, such as `rebalance` and `cap`."""
