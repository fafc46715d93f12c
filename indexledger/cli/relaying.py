"""The relay."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from indexledger.api.declaring import Heading
from indexledger.api.relaying import ATTEMPTS_WITH_A_TIMEOUT, Relaying
from indexledger.cli.app import command, opened
from indexledger.cli.options import Db
from indexledger.cli.queries.following import Indices, Securities, Timeout, Topics
from indexledger.cli.streams import say
from infrastructure.relay.addresses import DEFAULT_STATE, DEFAULT_STREAM

_TO = "nats://HOST:4222, tls://HOST or a webhook's URL. Default: INDEXLEDGER_RELAY_TO."
_CURSOR = 'On the first run, start after this cursor or position, or "now". Default: the beginning.'
_ATTEMPTS = (
    f"Give up after so many failures in a row. Default: never, or {ATTEMPTS_WITH_A_TIMEOUT} with --timeout."
)


@command("relay", Heading.SERVICE)
def relay(
    context: typer.Context,
    to: Annotated[str | None, typer.Argument(help=_TO, metavar="ADDRESS")] = None,
    cursor: Annotated[str | None, typer.Option(help=_CURSOR)] = None,
    topic: Topics = None,
    index: Indices = None,
    security: Securities = None,
    stream: Annotated[str | None, typer.Option(help=f"The NATS stream. Default: {DEFAULT_STREAM}.")] = None,
    state: Annotated[
        Path | None, typer.Option(help=f"The file that keeps a webhook's cursor. Default: {DEFAULT_STATE}.")
    ] = None,
    timeout: Timeout = None,
    attempts: Annotated[int | None, typer.Option(min=1, help=_ATTEMPTS)] = None,
    db: Db = None,
) -> None:
    """Send the feed, as CloudEvents, to NATS JetStream or to a signed webhook."""
    with opened(Relaying, context, db) as ledger, suppress(KeyboardInterrupt):
        done = ledger.relay(
            to,
            cursor=cursor,
            topic=topic,
            index=index,
            security=security,
            stream=stream,
            state=state,
            timeout=timeout,
            attempts=attempts,
        )
        say(f"Changes sent to {done.to}: {done.sent:,}. It has everything through {done.cursor}.")
