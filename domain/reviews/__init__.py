"""What keeps a periodic index and the segments current: schedule, selection and capping.

`selection.py` holds a review, by one of the rules in `most_traded.py`, `benchmark.py` and `size.py`.
`due.py`, `cappings_due.py` and `segments_due.py` say which decisions a day calls for, and `standing.py`
what becomes of those already taken when facts are corrected.
"""
