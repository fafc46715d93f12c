"""What keeps a periodic index current: its schedule, selection, free float and capping.

`due.py` says which decisions a day calls for; `decisions.py` holds the events that record them.
"""
