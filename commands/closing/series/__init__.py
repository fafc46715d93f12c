"""Takes the decisions on derivative series. `deciding.py` is the place to start."""
