"""The log, its hash chain, the triggers that keep both append-only, and the access tokens."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

_POSITION = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_REFUSAL = "the event log is append-only"


def upgrade() -> None:
    # The columns of `events` are those of a stored event in the `eventsourcing` library.
    op.create_table(
        "events",
        sa.Column("id", _POSITION, primary_key=True, autoincrement=True),
        sa.Column("originator_id", sa.Uuid().with_variant(sa.LargeBinary(), "sqlite"), nullable=False),
        sa.Column("originator_version", _POSITION, nullable=False),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("state", sa.LargeBinary, nullable=False),
    )
    op.create_index("events_aggregate_idx", "events", ["originator_id", "originator_version"], unique=True)
    op.create_index("events_topic_idx", "events", ["topic", "id"])
    op.create_table(
        "event_hashes",
        sa.Column("position", _POSITION, primary_key=True, autoincrement=False),
        sa.Column("hash", sa.Text, nullable=False),
    )
    op.create_table(
        "ledger_format",
        sa.Column("format", sa.Integer, nullable=False),
        sa.Column("projections", sa.Integer, nullable=False),
    )
    op.create_table(
        "access_tokens",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("sha256", sa.Text, nullable=False, unique=True),
        sa.Column("owner", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("created_at", sa.Text, nullable=False),
        sa.Column("revoked_at", sa.Text),
    )
    op.execute("INSERT INTO ledger_format VALUES (1, 0)")
    if op.get_bind().dialect.name == "sqlite":
        _guard_sqlite()
    else:
        _guard_postgresql()


def _guard_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    # REPLACE deletes without firing a delete trigger, so an insert over an existing row is refused too.
    taken = {
        "events": "id = NEW.id OR "
        "(originator_id = NEW.originator_id AND originator_version = NEW.originator_version)",
        "event_hashes": "position = NEW.position",
    }
    for table, same_row in taken.items():
        op.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
        op.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
        exists = f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {same_row})"
        op.execute(f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} {exists} {refuse}")


def _guard_postgresql() -> None:
    op.execute(
        "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    for table in ("events", "event_hashes"):
        op.execute(
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
