"""The console: pages for people, rendered on the server from what `Ledger` answers.

`visit` holds the two times that every page is read at, and `routing` makes a route of a page's function.
`changing` takes a write through its preview to its confirmation.
"""

from fastapi import FastAPI

from indexledger.web.console import (
    analysis,
    api_pages,
    changing,
    derivatives,
    importing,
    indices,
    securities,
    signing,
    today,
    trail,
    waiting,
)
from indexledger.web.console.routing import add_assets, add_missing_page, add_page

_FOR_WORK = (today, importing, changing, waiting, signing)
_FOR_READING = (indices, analysis, securities, derivatives, trail, api_pages)
PAGES = [page for module in (*_FOR_WORK, *_FOR_READING) for page in module.PAGES]


def add_console(app: FastAPI) -> None:
    app.state.last_verification = None
    for page in PAGES:
        add_page(app, page)
    add_assets(app)
    add_missing_page(app)
