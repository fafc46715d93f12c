"""One command in one transaction: lock, read, decide, append, project, commit."""

import getpass
from dataclasses import replace
from hashlib import sha256
from uuid import uuid4

import sqlalchemy as sa

from commands.approvals.answers import Approve, ProposalAnswer, SetApprovals
from commands.approvals.supervision import SupervisedWork
from commands.closing.restate import restate
from commands.command import Command
from commands.handlers.closing import Close
from commands.receipt import Receipt, WriteOptions
from commands.text import plain_text
from commands.unit_of_work import UnitOfWork
from domain.envelope import Stamp
from domain.oversight.approvals import ChangeProposed
from domain.values import Refusal, StorageError
from infrastructure.store.clock import CommandClock
from infrastructure.store.cuts import refuse_if_cut
from infrastructure.store.event_store import EventStore
from projections.book_loader import BookLoader
from projections.log import Log
from projections.progress import Progress
from projections.projector import Projector
from projections.queries.audit.changes import FigureChange, changes_since, restates
from projections.queries.oversight.proposals import approvals_on
from projections.tables import commands, event_index, indexable
from projections.view import View


def run_command(
    connection: sa.Connection,
    loader: BookLoader,
    command: Command,
    options: WriteOptions,
    progress: Progress,
    clock: CommandClock,
) -> Receipt:
    """The caller holds the write lock, and commits unless this is a dry run."""
    log, store = Log(connection), EventStore(connection)
    last = connection.execute(sa.select(commands).order_by(commands.c.position.desc()).limit(1)).first()
    before = last.position if last else 0
    if before != store.position:
        refuse_if_cut(connection)
        raise StorageError(
            f"The log ends at position {store.position} and the projections at {before}. "
            "Run `indexledger verify`, which says whether `indexledger rebuild` is safe or events are lost."
        )
    key, correct = _text(options.get("idempotency_key"), "idempotency key"), options.get("correct", False)
    request = (
        sha256(f"{command.logged_as()}\n{correct}\n{command.fingerprint()}".encode()).hexdigest()
        if key
        else None
    )
    if key and (
        first := connection.execute(
            sa.select(commands).where(commands.c.idempotency_key == indexable(key))
        ).first()
    ):
        return _repeat(connection, first, request)

    book = loader.load(log, before)
    keyed = key and command.completes(book)
    stamp = Stamp(
        id=uuid4(),
        name=command.logged_as(),
        actor=_text(options.get("actor"), "actor") or _login_name(),
        reason=_text(options.get("reason"), "reason") or "",
        recorded_at=clock.read(),
        idempotency_key=key if keyed else None,
        request_sha256=request if keyed else None,
        edition=book.edition,
    )
    supervised = approvals_on(log) or isinstance(command, Approve | SetApprovals)
    if supervised:
        connection.exec_driver_sql("SAVEPOINT trial")
    kind = SupervisedWork if supervised else UnitOfWork
    work = kind(Projector(connection, log, book), store.append, stamp, correct, progress)
    restated, cause = _carry_out(command, work)
    dry_run = options.get("dry_run", False)
    receipt = Receipt(
        command=stamp.name,
        position=before if dry_run else store.position,
        last_closed=book.last_closed,
        events=dict(work.recorded),
        skipped=work.skipped,
        restated=restated,
        warnings=tuple(work.warned),
        warning_kinds=tuple(kind for kind, _ in work.warned.values()),
        warning_weights=tuple(weight for _, weight in work.warned.values()),
        changes=_foreseen(connection, before) if dry_run or cause else (),
        dry_run=dry_run,
        needs_approval=cause,
        unusable=tuple(sorted(work.unusable, key=lambda each: (each.file, each.row))),
    )
    if dry_run or not (cause and isinstance(work, SupervisedWork)):
        return receipt

    # The command has been tried in full, so the proposal is known to fit. Only the proposal is kept.
    proposal = work.proposal(command, cause, before)
    connection.exec_driver_sql("ROLLBACK TO SAVEPOINT trial")
    store, book = EventStore(connection), loader.load(log, before)
    work = UnitOfWork(Projector(connection, log, book), store.append, stamp, False, progress)
    work.record(proposal)
    restate(work)
    return replace(
        receipt,
        position=store.position,
        last_closed=book.last_closed,
        events=dict(work.recorded),
        restated=0,
        proposal=proposal.id,
    )


def _carry_out(command: Command, work: UnitOfWork) -> tuple[int, str | None]:
    """Returns how many levels were restated, and why the command needs a second person, if it does."""
    if work.correct:
        work.require_reason("A correction")
    if not isinstance(work, SupervisedWork):
        command.run(work)
        return restate(work), None
    from commands.handlers.batch import Batch  # It loads every kind of row.

    connection = work.projector.connection
    must_ask = approvals_on(Log(connection)) and not isinstance(command, ProposalAnswer | Close)
    parts = [command, *(row for row, _ in command.rows)] if isinstance(command, Batch) else [command]
    declared = next(filter(None, (part.needs_approval(work.book) for part in parts)), None)
    before, last_closed = work.position_before, work.book.last_closed
    command.run(work)
    work.begin_settling(is_trial=must_ask and bool(declared or work.cause))
    restated = restate(work)
    if not (must_ask and work.recorded):
        return restated, None
    if cause := declared or work.cause:
        return restated, cause
    late = restated or (last_closed and restates(View(connection, BookLoader()), before, last_closed))
    return restated, "a late fact that restates figures" if late else None


def _foreseen(connection: sa.Connection, before: int) -> tuple[FigureChange, ...]:
    """These positions will be rolled back, so neither a loader nor a caller may keep them."""
    changes = changes_since(View(connection, BookLoader()), before)
    return tuple(replace(change, caused_by="") for change in changes)


def _repeat(connection: sa.Connection, first: sa.Row[tuple[object, ...]], request: str | None) -> Receipt:
    if first.request_sha256 != request:
        raise Refusal(
            f'The idempotency key "{first.idempotency_key}" was used for another command ({first.name}, at '
            f"position {first.position}). Give this one a key of its own.",
            code="idempotency_key_reused",
        )
    own = event_index.c.position.between(first.first_position, first.position)
    counted = sa.select(event_index.c.topic, sa.func.count()).where(own).group_by(event_index.c.topic)
    events = dict(connection.execute(counted).tuples().all())
    receipt = Receipt(first.name, first.position, first.last_closed, events, repeated=True)
    (last,) = Log(connection).at([first.position])
    if isinstance(last.event, ChangeProposed) and last.event.command:
        return replace(receipt, needs_approval=last.event.cause, proposal=last.event.id)
    return receipt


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
