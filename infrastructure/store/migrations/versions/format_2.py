"""Signed heads. From this format on, a command's last event also has its time of commit."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.create_table(
        "signed_heads",
        sa.Column("sha256", sa.Text, primary_key=True),  # of the note, so that none is kept twice
        sa.Column("position", sa.BigInteger, nullable=False, index=True),
        sa.Column("note", sa.Text, nullable=False),
    )
    op.execute("UPDATE ledger_format SET format = 2")
