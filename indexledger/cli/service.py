"""The service, its feed and its access tokens."""

from contextlib import suppress
from typing import Annotated

import typer

from indexledger.cli.app import Db, app, opened, query, say
from indexledger.cli.streams import standard_output
from indexledger.ledger import Ledger
from infrastructure.json_text import to_json
from infrastructure.tokens import Role
from projections.feed.topics import TOPICS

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
def follow(
    context: typer.Context,
    cursor: Annotated[
        str | None,
        typer.Option(help='Start after this cursor or position, or "now". Default: the beginning.'),
    ] = None,
    topic: Annotated[list[str] | None, typer.Option(help=f"Any of {', '.join(TOPICS)}.")] = None,
    index: Annotated[list[str] | None, typer.Option(help="Only this index.")] = None,
    security: Annotated[list[str] | None, typer.Option(help="Only this ticker or ISIN.")] = None,
    timeout: Annotated[
        float | None,
        typer.Option(min=0, help="Stop after so many seconds without a write. 0 stops at the head."),
    ] = None,
    db: Db = None,
) -> None:
    """Print each change to the figures as a line of JSON, and wait for more."""
    with opened(context, db) as ledger, suppress(KeyboardInterrupt), standard_output() as out:
        for change in ledger.subscribe(cursor, topic=topic, index=index, security=security, timeout=timeout):
            print(to_json(change), file=out, flush=True)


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
