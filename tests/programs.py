"""A real PostgreSQL, and the other programs of the machine that tests need."""

from contextlib import contextmanager

import pytest

from benchmarks.servers import NotInstalledError, find_program, new_postgresql


def program(name, package):
    try:
        return find_program(name, package)
    except NotInstalledError as missing:
        pytest.skip(str(missing))


@contextmanager
def start_postgres(durable=False):
    """Unless a test is to crash the server, waiting for the disk would only take time."""
    program("initdb", "postgresql")
    with new_postgresql() as server:
        if not durable:
            server.execute("ALTER SYSTEM SET fsync = off", "SELECT pg_reload_conf()")
        yield server
