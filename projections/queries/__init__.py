"""Queries. Each takes a `View`, and returns rows whose fields are the columns that a user sees."""
