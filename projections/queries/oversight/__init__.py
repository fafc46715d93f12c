"""Where the ledger stands, and what waits for a person."""
