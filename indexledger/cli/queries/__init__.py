"""The queries whose command does more than show one answer. `querying.py` makes all the others."""
