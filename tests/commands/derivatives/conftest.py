from tests.prepared import empty_ledger, lite  # noqa: F401
