"""The end of a command: its time, its signature if it is a close, and the commit."""

from datetime import datetime

import sqlalchemy as sa

from commands.receipt import Receipt
from domain.trading_day.events import DayClosed
from infrastructure.signing.notes import Signer
from infrastructure.store import signed_heads
from infrastructure.store.clock import CommandClock
from infrastructure.store.database import Database
from infrastructure.store.event_store import EventStore
from projections.known_at import timestamp
from projections.tables import commands

_LAST_TIME = sa.select(commands.c.recorded_at).order_by(commands.c.position.desc()).limit(1)


def command_clock(database: Database, connection: sa.Connection, trusted: bool) -> CommandClock:
    last = connection.scalar(_LAST_TIME)
    return CommandClock(lambda: database.now(connection), last and datetime.fromisoformat(last), trusted)


def commit_command(
    database: Database,
    connection: sa.Connection,
    clock: CommandClock,
    signer: Signer | None,
    receipt: Receipt,
) -> tuple[str, ...]:
    """Returns warnings. Only one who asks about a time waits for this, and it is brief."""
    is_close = DayClosed.topic in receipt.events
    warnings = signed_heads.gaps(connection, signer, receipt.position) if is_close else ()
    with database.committing(connection):
        moment = clock.read()
        position = EventStore.finish(connection, moment)
        assert position == receipt.position, "every event of the command is stored"
        own = commands.c.position == position
        connection.execute(commands.update().where(own).values(recorded_at=timestamp(moment)))
        if is_close and signer:
            signed_heads.sign(connection, signer, "close", position, moment)
        connection.commit()
    return warnings
