"""Rulebooks as data: the model, the built-in files, and how their faults are worded."""
