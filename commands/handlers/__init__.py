"""A model for each command, with its handler, which loads an aggregate, calls it and records the events."""
