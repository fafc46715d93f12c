"""Keys, signed heads, and the checks that use them."""

from pathlib import Path
from typing import Annotated

import typer

from indexledger.api.backup import IN_FULL_HELP, Backup
from indexledger.api.declaring import Heading
from indexledger.api.signing import Signing
from indexledger.cli.app import command, opened
from indexledger.cli.options import AnyFormat, Db, DryRun, Output, Unrecorded
from indexledger.cli.output import TextFormat, show
from indexledger.cli.querying import query_command
from indexledger.cli.streams import overwriting, say, standard_output
from infrastructure.signing import key_files
from projections.known_at import KnownAt

KEY_HELP = "A public key, or a file of them. Give each that has signed and that you trust."


@query_command("verify", Heading.AUDIT)
def verify(
    ledger: Backup,
    head: Annotated[
        str | None, typer.Option(metavar="HASH", help="A hash kept elsewhere, which must be in the log.")
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(metavar="HASH", help="The hash from an earlier verify. Only what follows is checked."),
    ] = None,
    key: Annotated[list[str] | None, typer.Option(help=KEY_HELP)] = None,
    signed_head: Annotated[
        list[Path] | None, typer.Option(help="A signed head that you have kept, which must be in the log.")
    ] = None,
    in_full: Annotated[bool, typer.Option("--in-full", help=IN_FULL_HELP)] = False,
    known_at: KnownAt = None,
) -> object:
    """Check the hash chain, every projection and published level, and with --key the signatures."""
    kept = [key_files.read_text(path, "The signed head") for path in signed_head or ()]
    keys = key_files.public_keys(key) if key else None
    return ledger.verify(head, since=since, keys=keys, signed_heads=kept, in_full=in_full, known_at=known_at)


@command("create-key", Heading.AUDIT)
def create_key(
    name: Annotated[str, typer.Argument(help="Who signs, such as example.com/indices.")],
    file: Annotated[Path, typer.Argument(help="A new file for the private key. FILE.pub gets the public.")],
) -> None:
    """Make a key that signs closes, exports and published sets, and print its public half."""
    public = key_files.create_key(name, file)
    with standard_output() as out:
        print(public, file=out)
    say(f"Keep {file} secret, and set INDEXLEDGER_SIGNING_KEY to it. Give {file}.pub to those who check.")


@command("check-set", Heading.AUDIT)
def check_set(
    path: Annotated[Path, typer.Argument(help="One set's folder, or its zip file.")],
    key: Annotated[list[str], typer.Option(help=KEY_HELP)],
    format: AnyFormat = None,
    output: Output = None,
) -> None:
    """Check a published set with the public key alone. It needs no ledger."""
    from infrastructure.signing import sets

    show(sets.check_set(path, key_files.public_keys(key)), format, output)


@command("sign-head", Heading.AUDIT, Signing.sign_head.__doc__)
def sign_head(
    context: typer.Context,
    actor: Unrecorded = None,
    reason: Unrecorded = None,
    dry_run: DryRun = False,
    db: Db = None,
) -> None:
    with opened(Signing, context, db) as ledger:
        head = ledger.sign_head(actor=actor, reason=reason, dry_run=dry_run)
    say(
        f"{'Dry run: the log would be' if dry_run else 'The log is'} signed through position {head.position}."
    )


@command("signed-head", Heading.AUDIT, Signing.signed_head.__doc__)
def signed_head(
    context: typer.Context,
    format: Annotated[TextFormat | None, typer.Option(help="Default: the signed note itself.")] = None,
    output: Annotated[Path | None, typer.Option(help="Write it to this file.")] = None,
    known_at: KnownAt = None,
    db: Db = None,
) -> None:
    with opened(Signing, context, db) as ledger:
        head = ledger.signed_head(known_at=known_at)
    if format:
        show(head, format, output)
    elif output:
        with overwriting(output):
            output.write_bytes(head.note.encode())
    else:
        with standard_output() as out:
            out.write(head.note)
