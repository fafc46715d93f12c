"""Trying a write to see what follows from it, and recording it only on the ledger that it was tried on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass

import sqlalchemy as sa

from commands.receipt import Receipt
from domain.trading_day.events import DayClosed
from domain.values import LedgerError
from domain.values.finding import Finding
from indexledger.ledger import Ledger
from projections.known_at import KnownAt
from projections.log import Log
from projections.queries.audit.trail import EventFilter, LoggedEvent
from projections.queries.oversight.outlook import Closes, Outlook, last_closes, outlook

MOST_EVENTS = 100

Write = Callable[[Ledger, bool], Receipt]
"""Runs one command on a ledger, as a dry run or for good."""


class LedgerMoved(LedgerError):
    """Something has been recorded since the preview."""


@dataclass(frozen=True, slots=True)
class Preview:
    receipt: Receipt
    """Its position is the one that the write was tried at."""
    events: list[LoggedEvent]
    """The first of them."""
    closed: Closes | None
    """The last day that it would close."""
    outlook: Outlook
    raised: list[Finding]
    settled: list[Finding]


class _Trial(Ledger):
    """Its queries see its own dry run, since both use one transaction. That is never committed."""

    def __init__(self, ledger: Ledger, connection: sa.Connection) -> None:
        vars(self).update(vars(ledger))
        self._loader = copy(ledger._loader)  # The ledger's own must keep no event that is rolled back.
        self._connection = connection

    def exists(self) -> bool:
        return True

    @contextmanager
    def _writing(self) -> Iterator[sa.Connection]:
        yield self._connection

    @contextmanager
    def _reading(self, *known_at: KnownAt) -> Iterator[sa.Connection]:
        yield self._connection


class _Pinned(Ledger):
    """It writes only at one position. It looks under the write lock, so nothing can come in between."""

    def __init__(self, ledger: Ledger, position: int) -> None:
        vars(self).update(vars(ledger))
        self._position = position

    @contextmanager
    def _writing(self) -> Iterator[sa.Connection]:
        with super()._writing() as connection:
            if (now := Log(connection).last_position()) != self._position:
                raise LedgerMoved(
                    f"Nothing was recorded: the preview was made at position {self._position}, and the "
                    f"ledger has since moved to {now}."
                )
            yield connection


def preview(ledger: Ledger, write: Write) -> Preview:
    with ledger._writing() as connection:
        trial = _Trial(ledger, connection)
        receipt = write(trial, True)
        events = trial.events(EventFilter(after=receipt.position), limit=MOST_EVENTS)
        closed = trial._ask(None, last_closes) if DayClosed.topic in receipt.events else None
        first = min((each.date for each in receipt.changes if each.date), default=None)
        after = trial._ask(None, outlook, first)
        before = trial._ask(receipt.position, outlook, first).findings if receipt.position else []
    was, stays = {each.id for each in before}, {each.id for each in after.findings}
    raised = [each for each in after.findings if each.id not in was]
    settled = [each for each in before if each.id not in stays] if not closed else []
    return Preview(receipt, events, closed, after, raised, settled)


def confirm(ledger: Ledger, write: Write, position: int) -> Receipt:
    return write(_Pinned(ledger, position), False)
