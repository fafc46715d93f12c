"""The one calculation: from yesterday's state and today's facts to today's state and figures.

`step.py` is the place to start. Closing, restating, rebuilding and explaining all go through it.
"""
