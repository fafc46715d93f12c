"""Levels, compositions, prices and share counts."""
