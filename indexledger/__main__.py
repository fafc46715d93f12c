"""`python -m indexledger` is the same as the `indexledger` command."""

from indexledger.cli import run

run()
