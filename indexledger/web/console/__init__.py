"""The console: pages for people, rendered on the server from what `Ledger` answers.

`visit` holds the two times that every page is read at, and `routing` makes a route of a page's function.
"""

from fastapi import FastAPI

from indexledger.web.console import (
    analysis,
    api_pages,
    derivatives,
    indices,
    securities,
    signing,
    trail,
    waiting,
)
from indexledger.web.console.routing import add_assets, add_missing_page, add_page


def add_console(app: FastAPI) -> None:
    app.state.last_verification = None
    for module in (indices, analysis, securities, derivatives, trail, waiting, signing, api_pages):
        for page in module.PAGES:
            add_page(app, page)
    add_assets(app)
    add_missing_page(app)
