"""Subscriptions and access tokens."""
