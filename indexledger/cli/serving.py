"""The service."""

from typing import Annotated

import typer

from indexledger.api.declaring import Heading
from indexledger.cli.app import command
from indexledger.cli.options import Db
from indexledger.ledger import Ledger


@command("serve", Heading.SERVICE)
def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="Beyond loopback, reads need a token too.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The port to listen on. 0 takes any free one.")
    ] = 8000,
    private: Annotated[
        bool, typer.Option("--private", help="Reads need a token even on loopback, as behind a proxy.")
    ] = False,
    db: Db = None,
) -> None:
    """Serve the HTTP API, the feed and the web console."""
    from indexledger.web.server import serve  # No other command waits for FastAPI to load.

    with Ledger(db or context.obj) as ledger:
        serve(ledger, host, port, private=private)
