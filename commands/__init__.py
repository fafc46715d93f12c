"""Commands: a pydantic model for each, with its handler. Files, the command line and the API share them.

`work.py` is the transaction that a handler records into. `settlement.py` then closes or restates days.
"""
