"""What waits for a second person."""

from typing import Annotated

import typer

from indexledger.api.proposals import Proposals
from indexledger.cli.app import Heading
from indexledger.cli.options import KnownAt
from indexledger.cli.querying import query


@query("proposals", Heading.APPROVALS, Proposals.proposals)
def proposals(
    ledger: Proposals,
    everything: Annotated[bool, typer.Option("--all", help="Also those that no longer wait.")] = False,
    known_at: KnownAt = None,
) -> object:
    return ledger.proposals(everything=everything, known_at=known_at)
