"""The table of series' terms, the prices that the rules on derivatives read, and the queries on both."""
