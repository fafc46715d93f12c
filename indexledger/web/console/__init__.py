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


def add_console(app: FastAPI) -> None:
    app.state.last_verification = None
    for_work = (today, importing, changing, waiting, signing)
    for module in (*for_work, indices, analysis, securities, derivatives, trail, api_pages):
        for page in module.PAGES:
            add_page(app, page)
    add_assets(app)
    add_missing_page(app)
