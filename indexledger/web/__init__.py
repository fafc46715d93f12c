"""The service: the HTTP API, the feed and the web console. `app.py` puts them together.

Only `serve` imports this package, since FastAPI is slow to load.
"""
