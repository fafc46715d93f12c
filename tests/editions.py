"""Ledgers on the first edition of the calculation."""

from unittest.mock import patch


def first_edition():
    """A ledger whose first command runs inside this starts on edition 1, and then keeps it by itself."""
    return patch("domain.book.NEWEST", 1)
