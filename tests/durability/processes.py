"""Real processes that run the command line, and that tell the test how far into their work they are.

They are forked from a server that has done the imports, and a moment is counted in SQL statements and not
in seconds. So a test never spends a kill on the interpreter's start-up, however slow the machine is.
"""

import io
import multiprocessing
import resource
import signal
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import NamedTuple

import sqlalchemy as sa

from indexledger.api import closing
from indexledger.cli import main

PATIENCE = 120
"""Seconds. Only a test that has already failed waits this long."""
COMMIT = "commit"

context = multiprocessing.get_context("forkserver")
context.set_forkserver_preload([__name__, "infrastructure.store.transaction", "alembic.command", "psycopg"])


class Moment(NamedTuple):
    """Just before a statement, or before the commit, of one of a command's write transactions."""

    transaction: int
    statement: int | str


class Ended(NamedTuple):
    status: int
    out: str
    err: str
    commits: list[int]
    """For each commit, how many statements led up to it."""


class Child:
    def __init__(self, process, pipe):
        self._process, self._pipe = process, pipe

    def hear(self):
        assert self._pipe.poll(PATIENCE), "the process hangs"
        return self._pipe.recv()

    def has_news(self):
        return self._pipe.poll()

    def go_on(self):
        self._pipe.send(None)

    def kill(self):
        self._process.kill()
        self._process.join(PATIENCE)
        assert self._process.exitcode == -signal.SIGKILL


@contextmanager
def started(work, *arguments, **options):
    """Runs `work(pipe, ...)` in a new process. What it returns is the last thing heard from it."""
    ours, theirs = context.Pipe()
    process = context.Process(target=_report, args=(work, theirs, arguments, options))
    process.start()
    theirs.close()
    try:
        yield Child(process, ours)
    finally:
        process.kill()
        process.join(PATIENCE)
        ours.close()


def _report(work, pipe, arguments, options):
    pipe.send(work(pipe, *arguments, **options))
    pipe.poll(PATIENCE)  # Stay, so that a kill finds a process.


def command(pipe, db, line, pauses=(), leash=None, largest_file=None):
    """At each of `pauses`, say so and wait. With a `leash`, first run on for so many statements."""
    closing.DAYS_IN_A_BATCH = 10  # So that a short close commits several times.
    if largest_file:
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    commits, statements, left = [], 0, None

    def reach(statement):
        nonlocal left
        if (moment := Moment(len(commits), statement)) in pauses:
            pipe.send(moment)
            left = leash or 0
        if left is not None:
            left = left - 1 if left else pipe.recv()

    @sa.event.listens_for(sa.Engine, "before_cursor_execute")
    def _before_a_statement(*_):
        nonlocal statements
        reach(statements)
        statements += 1

    @sa.event.listens_for(sa.Engine, "commit")
    def _before_a_commit(*_):
        nonlocal statements
        reach(COMMIT)
        commits.append(statements)
        statements = 0

    return run_here(db, line)._replace(commits=commits)


def run_here(db, line):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            main(["--db", db, *map(str, line)])
        except SystemExit as ended:
            return Ended(ended.code or 0, out.getvalue(), err.getvalue(), [])
    raise AssertionError("the command line always exits")


def run(db, line, **options):
    with started(command, db, line, **options) as child:
        return child.hear()
