"""The service, its feed and its access tokens."""

from typing import Annotated

import typer

from indexledger.cli.app import Db, app, opened, query, say
from indexledger.ledger import Ledger
from infrastructure.tokens import Role

PANEL = "Service and subscriptions"


@app.command(rich_help_panel=PANEL)
def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="Beyond loopback, reads need a token too.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any that is free.")] = 8000,
    private: Annotated[
        bool, typer.Option("--private", help="Reads need a token even on loopback, as behind a proxy.")
    ] = False,
    db: Db = None,
) -> None:
    """Serve the HTTP API, the feed and the web console."""
    from indexledger.web.server import serve  # No other command waits for FastAPI to load.

    with Ledger(db or context.obj) as ledger:
        serve(ledger, host, port, private=private)


@app.command(rich_help_panel=PANEL)
def create_token(
    context: typer.Context,
    owner: Annotated[str, typer.Argument(help="Recorded as the actor of whatever the token writes.")],
    role: Annotated[
        Role, typer.Option(help="An operator also writes; an approver also approves.")
    ] = "reader",
    db: Db = None,
) -> None:
    """Make an access token for the service, and print it."""
    with opened(context, db) as ledger:
        print(ledger.create_token(owner, role))
        say(f"This {role}'s token for {ledger.location} cannot be shown again: only its hash is kept.")


@app.command(rich_help_panel=PANEL)
def revoke_token(
    context: typer.Context,
    id: Annotated[str, typer.Argument(help="As `indexledger tokens` lists it.")],
    db: Db = None,
) -> None:
    """Revoke an access token, on every server at once."""
    with opened(context, db) as ledger:
        token = ledger.revoke_token(id)
    say(f"The token {token.id} of {token.owner} is revoked.")


@query("tokens", PANEL, Ledger.tokens)
def tokens(ledger: Ledger) -> object:
    return ledger.tokens()
