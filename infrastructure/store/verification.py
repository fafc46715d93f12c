"""Holds a ledger against its own log: the chain, every projection, and the levels as they were published."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import takewhile

import sqlalchemy as sa

from domain.book import Book
from domain.envelope import Recorded
from domain.values import VerificationFailed
from infrastructure.store.chain import ChainCheck, stored_links
from infrastructure.store.cuts import refuse_if_cut
from infrastructure.store.guards import broken_guards
from infrastructure.store.published_check import check_published
from infrastructure.store.row_comparison import compare
from infrastructure.store.scratch import scratch_tables
from infrastructure.store.verified_head import VerifiedHead
from projections.bitemporal import metadata
from projections.log import Log, event_hashes, events
from projections.progress import Progress
from projections.projector import Projector, project_commands
from projections.sql_views import broken_views

ALWAYS_IN_FULL = timedelta(days=400)
"""A longer restatement is replayed as `rebuild` does it, with only the indices that it can reach."""


@dataclass(frozen=True, slots=True)
class Verified:
    position: int
    hash: str | None
    events: int
    projection_rows: int
    published_levels: int
    kept_head_position: int | None
    """Where the hash that was kept elsewhere is. It vouches for the events through there, and no later."""
    signed_heads: int | None = None
    """How many signatures hold, if keys were given. Together they cover every event."""
    since_position: int | None = None
    """Where the head that was verified before is, if one was given. The counts are of what was checked."""
    scope: str | None = None
    """What was then checked, and what was taken on trust."""


def verify(
    connection: sa.Connection,
    kept: str | None,
    through: int | None,
    progress: Progress,
    since: str | None = None,
    whole_chain: bool = False,
    in_full: bool = False,
) -> Verified:
    """`since` is a head that was verified before. With `whole_chain`, the events before it are hashed too."""
    every_index = timedelta.max if in_full else ALWAYS_IN_FULL
    chain, log = ChainCheck(kept), _LogThrough(connection, through)
    head = None if since is None else VerifiedHead(log, since)
    after, resumed = head.position if head else 0, None
    if head and kept is None and not whole_chain:
        chain.resume(resumed := head.position, head.hash, head.versions())
    for link, _ in chain.follow(stored_links(connection, through, resumed)):
        progress("Checking the chain", link.position, log.last_position())
    if through is None:
        refuse_lone_hashes(connection, resumed)

    def replayed(_: str, done: int, total: int) -> None:
        progress("Replaying", done, total)

    with scratch_tables() as scratch:
        with replaying():
            if head:
                head.replay_the_rest(scratch, replayed, every_index)
            else:
                project_commands(Projector(scratch, log, Book(), every_index), log, replayed)
        levels = check_published(log, scratch)
        if through is None:
            refuse_if_cut(connection)
        rows = sum(compare(table, connection, scratch, after, through) for table in metadata.tables.values())
    _check_definitions(connection)
    last = chain.hash if chain.position else None
    verified = Verified(chain.position, last, chain.events, rows, levels, chain.kept_position)
    if not head:
        return verified
    return replace(verified, since_position=after, scope=_scope(after, chain.position, not resumed))


def _scope(since: int, last: int, whole_chain: bool) -> str:
    checked = ["the hash of every event"] * whole_chain
    if last > since:
        checked.append(f"the events after position {since}, with the rows and levels that they wrote")
    trusted = "the projections" if whole_chain else "the events and the projections"
    return (
        f"Checked: {'; '.join([*checked, 'the views and the triggers'])}. "
        f"Taken on trust: {trusted} through position {since}. `verify` without --since checks those too."
    )


def refuse_lone_hashes(connection: sa.Connection, after: int | None) -> None:
    position = event_hashes.c.position
    query = sa.select(sa.func.min(position)).where(~sa.exists().where(events.c.id == position))
    if (gone := connection.scalar(query.where(position > after) if after else query)) is not None:
        raise VerificationFailed(f"The event at position {gone} has been removed: only its hash is left.")


@contextmanager
def replaying() -> Iterator[None]:
    """A replay validates nothing, so a log that was rewritten with new hashes may simply not add up."""
    try:
        yield
    except (LookupError, ValueError, ArithmeticError, sa.exc.IntegrityError) as error:
        cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
        raise VerificationFailed(f"The hashes hold, but the events cannot be replayed ({cause}).") from error


class _LogThrough(Log):
    def __init__(self, connection: sa.Connection, through: int | None) -> None:
        super().__init__(connection)
        self._last = super().last_position() if through is None else through

    def last_position(self) -> int:
        return self._last

    def read(self, after: int = 0) -> Iterator[Recorded]:
        return takewhile(lambda each: each.position <= self._last, super().read(after))


def _check_definitions(connection: sa.Connection) -> None:
    faults = [f"the view {name}" for name in broken_views(connection)]
    faults += [f"the append-only trigger {name}" for name in broken_guards(connection)]
    if faults:
        raise VerificationFailed(
            f"The log and the projections hold, but these are missing or changed: {', '.join(faults)}. "
            "Find out who did that. `indexledger rebuild` then mends them."
        )
