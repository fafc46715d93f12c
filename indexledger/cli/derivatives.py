"""Derivative series, contracts and settlements."""
