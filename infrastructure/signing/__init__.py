"""Signatures that an outsider can check: keys, signed notes, signed heads and signed folders."""
