"""Runs one function on a second core, in a process of its own.

`multiprocessing` would not do in a library: it either forks threads and open databases, or runs the main
module of the calling program again.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

Result = TypeVar("Result")
_SERVE = "import pickle, sys; work = pickle.load(sys.stdin.buffer); pickle.dump(work(), sys.stdout.buffer)"


def is_at_hand() -> bool:
    """Python may be built into another program, which is then its `executable`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores > 1 and Path(sys.executable or "").name.lower().startswith("python")


@contextmanager
def in_second_process(work: Callable[[], Result]) -> Iterator[Callable[[], Result | None]]:
    """Gives a function that waits for the result, which is None if the process has failed in any way.

    `work` must pickle. It goes through a pipe, since it may hold a password. Leaving ends the process.
    """
    with TemporaryDirectory(prefix="indexledger-") as folder:  # A process that is killed cannot tidy up.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": folder}
        try:
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=environment,
            )
        except OSError:
            yield lambda: None
            return

        def result() -> Result | None:
            assert process.stdout
            told = process.stdout.read()
            with suppress(pickle.UnpicklingError, EOFError):
                return pickle.loads(told) if process.wait() == 0 else None
            return None

        with process:
            try:
                assert process.stdin
                with suppress(BrokenPipeError), process.stdin:
                    pickle.dump(work, process.stdin)
                yield result
            finally:
                process.kill()
