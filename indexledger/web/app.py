"""Puts the service together."""

from anyio import CapacityLimiter
from fastapi import FastAPI

from indexledger.ledger import Ledger
from indexledger.web.commands import add_commands
from indexledger.web.console import add_console
from indexledger.web.documents import add_documents
from indexledger.web.feed import add_feed
from indexledger.web.limits import Limits
from indexledger.web.monitoring import add_monitoring
from indexledger.web.openapi import add_openapi
from indexledger.web.problems import add_problems
from indexledger.web.queries import add_queries
from indexledger.web.uploads import add_uploads
from infrastructure.logs import logger
from infrastructure.settings import load_settings


def create_app(ledger: Ledger, *, open_reads: bool = False) -> FastAPI:
    """With `open_reads`, a request that is addressed to loopback may read without a token."""
    # FastAPI's own pages for the document load their scripts from other hosts.
    app = FastAPI(title="indexledger", version="1", docs_url=None, redoc_url=None)
    settings = load_settings()
    app.state.ledger, app.state.open_reads, app.state.settings = ledger, open_reads, settings
    app.state.log, app.state.descriptions = logger(settings), []
    # Each kind of work has threads of its own, so that writes which wait for the lock hold up no read.
    app.state.threads = {
        "reads": CapacityLimiter(6),
        "slow": CapacityLimiter(1),
        "writes": CapacityLimiter(2),
    }
    app.add_middleware(Limits, most_bytes=settings.most_body_bytes)
    for add in (
        add_problems,
        add_monitoring,
        add_queries,
        add_documents,
        add_commands,
        add_uploads,
        add_feed,
        add_openapi,
        add_console,
    ):
        add(app)
    return app
