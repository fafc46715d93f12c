"""Runs the migrations in the transaction, and under the lock, that the caller holds."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table="ledger_revision")
context.run_migrations()
