"""Access tokens for the service, and rights in the database."""

from typing import Annotated

import typer

from indexledger.api.access import Access
from indexledger.api.declaring import Heading
from indexledger.cli.app import command, opened
from indexledger.cli.options import Db, DryRun, Unrecorded
from indexledger.cli.streams import say
from infrastructure.store.grants import Use
from infrastructure.store.tokens import Role


@command("create-token", Heading.SERVICE)
def create_token(
    context: typer.Context,
    owner: Annotated[str, typer.Argument(help="Recorded as the actor of whatever the token writes.")],
    role: Annotated[
        Role, typer.Option(help="An operator also writes; an approver also approves.")
    ] = "reader",
    actor: Unrecorded = None,
    reason: Unrecorded = None,
    dry_run: DryRun = False,
    db: Db = None,
) -> None:
    """Make an access token for the service, and print it."""
    with opened(Access, context, db) as ledger:
        secret = ledger.create_token(owner, role, actor=actor, reason=reason, dry_run=dry_run)
    if dry_run:
        say(f"Dry run: it would make a token for {owner.strip()}, with the role {role}.")
    else:
        print(secret)
        say(f"This {role}'s token for {ledger.location} cannot be shown again: only its hash is kept.")


@command("revoke-token", Heading.SERVICE)
def revoke_token(
    context: typer.Context,
    id: Annotated[str, typer.Argument(help="As `indexledger tokens` lists it.")],
    actor: Unrecorded = None,
    reason: Unrecorded = None,
    dry_run: DryRun = False,
    db: Db = None,
) -> None:
    """Revoke an access token, on every server at once."""
    with opened(Access, context, db) as ledger:
        token = ledger.revoke_token(id, actor=actor, reason=reason, dry_run=dry_run)
    whose = f"token {token.id} of {token.owner}"
    say(f"Dry run: the {whose} would be revoked." if dry_run else f"The {whose} is revoked.")


@command("grant", Heading.SERVICE, Access.grant.__doc__)
def grant(
    context: typer.Context,
    role: Annotated[str, typer.Argument(help="A role that exists in PostgreSQL.")],
    use: Annotated[Use, typer.Option("--as", help="An auditor reads all but the access tokens.")],
    actor: Unrecorded = None,
    reason: Unrecorded = None,
    dry_run: DryRun = False,
    db: Db = None,
) -> None:
    with opened(Access, context, db) as ledger:
        statements = ledger.grant(role, use, actor=actor, reason=reason, dry_run=dry_run)
    print(*(f"{statement};" for statement in statements), sep="\n")
    say("Dry run: no right is changed." if dry_run else f"{role} may now use {ledger.location} as {use}.")
