"""The tables that answer queries, the code that fills them from events, and the queries.

Every table here can be dropped and rebuilt from the log. `projector.py` fills them, one command at a
time; `view.py` reads them as they stood at any position.
"""
