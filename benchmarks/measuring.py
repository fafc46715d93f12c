"""Timing, peak memory, and scratch databases."""

import resource
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

from indexledger import Ledger

_PEAK_UNIT = 2**20 if sys.platform == "darwin" else 1024
_STARTER = """
import glob, resource, subprocess, sys, threading, time
helpers = {}

def watch(pid):  # On Linux, a process that the command starts is counted too.
    while not time.sleep(0.25):
        try:
            for children in glob.glob(f"/proc/{pid}/task/*/children"):
                for child in open(children).read().split():
                    helpers[child] = int(open(f"/proc/{child}/status").read().split("VmHWM:")[1].split()[0])
        except (OSError, IndexError):
            pass

started = time.perf_counter()
process = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
threading.Thread(target=watch, args=[process.pid], daemon=True).start()
status, seconds = process.wait(), time.perf_counter() - started
print(status, seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss + sum(helpers.values()))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float | None = None


def timed(work: Callable[[], object], times: int = 1) -> Cost:
    """The median of so many runs."""
    seconds = []
    for _ in range(times):
        started = perf_counter()
        work()
        seconds.append(perf_counter() - started)
    return Cost(median(seconds))


def alone(db: str, method: str, *arguments: Any) -> Cost:
    """One call on a ledger, in a new process, so that the peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_call, db, method, *arguments).result()


def as_process(command: Sequence[str], allowed: Sequence[int] = (0,)) -> Cost:
    """A whole process. A small one starts it, since on Linux a peak begins at that of the parent."""
    told = subprocess.run(
        [sys.executable, "-Sc", _STARTER, *command], capture_output=True, text=True, check=True
    )
    status, seconds, peak = told.stdout.split()
    if int(status) not in allowed:
        sys.exit(f"{' '.join(command)} failed: {told.stderr}")
    return Cost(float(seconds), int(peak) / _PEAK_UNIT)


def _call(db: str, method: str, *arguments: Any) -> Cost:
    with Ledger(db, actor="benchmark") as ledger:
        seconds, _ = timed(lambda: getattr(ledger, method)(*arguments))
    return Cost(seconds, _peak_megabytes())


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, ru_maxrss starts at the peak of the parent process.
        return (
            next(int(line.split()[1]) for line in status.read_text().splitlines() if "VmHWM" in line) / 1024
        )
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _PEAK_UNIT


@contextmanager
def scratch(postgresql: bool) -> Iterator[tuple[Path, Callable[[], str]]]:
    """A folder, and a maker of new databases. The PostgreSQL is a real one, started for the run."""
    names = (f"ledger{number}" for number in count())
    with TemporaryDirectory(prefix="indexledger-") as folder:
        if not postgresql:
            yield Path(folder), lambda: str(Path(folder, f"{next(names)}.db"))
            return
        from benchmarks.servers import new_postgresql  # psycopg would count in the memory of SQLite's rows.

        with new_postgresql() as server:

            def new_database() -> str:
                server.execute(f"CREATE DATABASE {(name := next(names))}")
                return server.url(name)

            yield Path(folder), new_database
