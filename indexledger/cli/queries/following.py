"""The feed."""

from contextlib import suppress
from typing import Annotated

import typer

from indexledger.api.declaring import Heading
from indexledger.api.subscriptions import Subscriptions
from indexledger.cli.app import command, opened
from indexledger.cli.options import Db
from indexledger.cli.streams import standard_output
from infrastructure.files.json_text import to_json
from projections.feed.topics import TOPICS

Topics = Annotated[list[str] | None, typer.Option(help=f"Any of {', '.join(TOPICS)}.")]
Indices = Annotated[list[str] | None, typer.Option(help="Only this index.")]
Securities = Annotated[list[str] | None, typer.Option(help="Only this ticker or ISIN.")]
Timeout = Annotated[
    float | None, typer.Option(min=0, help="Stop after so many seconds without a write. 0 does not wait.")
]


@command("follow", Heading.SERVICE)
def follow(
    context: typer.Context,
    cursor: Annotated[
        str | None,
        typer.Option(help='Start after this cursor or position, or "now". Default: the beginning.'),
    ] = None,
    topic: Topics = None,
    index: Indices = None,
    security: Securities = None,
    timeout: Timeout = None,
    db: Db = None,
) -> None:
    """Print each change to the figures as a line of JSON, and wait for more."""
    with opened(Subscriptions, context, db) as ledger, suppress(KeyboardInterrupt), standard_output() as out:
        for change in ledger.subscribe(cursor, topic=topic, index=index, security=security, timeout=timeout):
            print(to_json(change), file=out, flush=True)
