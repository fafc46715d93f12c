"""One command in one transaction: lock, read, decide, append, project, commit."""

import getpass
from datetime import UTC, datetime
from hashlib import sha256
from uuid import uuid4

import sqlalchemy as sa

from commands.command import Command
from commands.fields import plain_text
from commands.receipt import Receipt, WriteOptions
from commands.settlement import settle
from commands.work import Work
from domain.envelope import Stamp
from domain.errors import Refusal, StorageError
from infrastructure.event_store import EventStore
from projections.log import BookLoader, Log
from projections.projector import Progress, Projector
from projections.queries.changes import changes_since
from projections.tables import commands, event_index
from projections.view import View


def run_command(
    connection: sa.Connection, loader: BookLoader, command: Command, options: WriteOptions, progress: Progress
) -> Receipt:
    """The caller holds the write lock, and commits unless this is a dry run."""
    log, store = Log(connection), EventStore(connection)
    last = connection.execute(sa.select(commands).order_by(commands.c.position.desc()).limit(1)).first()
    before = last.position if last else 0
    if before != store.position:
        raise StorageError(
            f"The log ends at position {store.position} and the projections at {before}. "
            "Run `indexledger verify`, and then `indexledger rebuild`."
        )
    key, correct = _text(options.get("idempotency_key"), "idempotency key"), options.get("correct", False)
    request = (
        sha256(f"{command.logged_as()}\n{correct}\n{command.fingerprint()}".encode()).hexdigest()
        if key
        else None
    )
    if key and (
        first := connection.execute(sa.select(commands).where(commands.c.idempotency_key == key)).first()
    ):
        return _repeat(connection, first, request)

    book = loader.load(log, before)
    keyed = key and command.completes(book)
    stamp = Stamp(
        id=uuid4(),
        name=command.logged_as(),
        actor=_text(options.get("actor"), "actor") or _login_name(),
        reason=_text(options.get("reason"), "reason") or "",
        # A clock that is set back must not make a later command seem the earlier one.
        recorded_at=max([datetime.now(UTC), *([datetime.fromisoformat(last.recorded_at)] if last else [])]),
        idempotency_key=key if keyed else None,
        request_sha256=request if keyed else None,
    )
    work = Work(Projector(connection, log, book), store.append, stamp, correct, progress)
    if correct:
        work.require_reason("A correction")
    command.run(work)
    restated = settle(work)
    dry_run = options.get("dry_run", False)
    return Receipt(
        command=stamp.name,
        position=before if dry_run else store.position,
        last_closed=book.last_closed,
        events=dict(work.recorded),
        skipped=work.skipped,
        restated=restated,
        warnings=work.warnings(),
        changes=tuple(changes_since(View(connection, BookLoader()), before)) if dry_run else (),
        dry_run=dry_run,
    )


def _repeat(connection: sa.Connection, first: sa.Row[tuple[object, ...]], request: str | None) -> Receipt:
    if first.request_sha256 != request:
        raise Refusal(
            f'The idempotency key "{first.idempotency_key}" was used for another command ({first.name}, at '
            f"position {first.position}). Give this one a key of its own."
        )
    own = event_index.c.position.between(first.first_position, first.position)
    counted = sa.select(event_index.c.topic, sa.func.count()).where(own).group_by(event_index.c.topic)
    events = dict(connection.execute(counted).tuples().all())
    return Receipt(first.name, first.position, first.last_closed, events, repeated=True)


def _text(given: str | None, what: str) -> str | None:
    try:
        return plain_text(given.strip()) if given and given.strip() else None
    except ValueError as error:
        raise Refusal(f"The {what} {error}.") from None


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise Refusal("This account has no login name. Say who acts with --actor.") from None
