"""Files in and out. `reader/` turns any file into checked cells, and `importing.py` those into commands."""
