"""Runs a generator on a second core, in a process of its own.

`multiprocessing` would not do in a library: it either forks threads and open databases, or runs the main
module of the calling program again.
"""

import os
import pickle
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from queue import Queue
from tempfile import TemporaryDirectory
from threading import Thread
from typing import IO, Any, TypeVar

from domain.values import arithmetic
from infrastructure.garbage import seldom_collected
from infrastructure.settings import load_settings

Item = TypeVar("Item")
_MOST_WAITING = 64
"""How many items the process may be ahead of their reader."""


def is_at_hand() -> bool:
    """Python may be built into another program, which is then its `executable`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return cores > 1 and is_python and load_settings().second_process


@contextmanager
def in_second_process(work: Callable[[], Iterable[Item]]) -> Iterator[Iterator[Item]]:
    """The items end early if the process fails in any way, so the caller must be able to do without them.

    `work` must pickle. It goes through a pipe, since it may hold a password. Leaving ends the process.
    """
    with ExitStack() as stack:
        items: Iterator[Item] = iter(())
        path = os.pathsep.join(each for each in sys.path if isinstance(each, str))  # Imports skip the rest.
        with suppress(OSError):
            folder = stack.enter_context(
                TemporaryDirectory(prefix="indexledger-")
            )  # Killed, it tidies nothing.
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": path, "TMPDIR": folder},
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            assert process.stdin
            assert process.stdout
            stack.callback(_hang_up, process.stdin)
            pickle.dump(work, process.stdin)
            process.stdin.flush()  # It stays open, since the process takes its end for the end of this one.
            items = _received(process.stdout)
        yield items


def _hang_up(pipe: IO[bytes]) -> None:
    with suppress(OSError):  # Closing tries again to write what a failed process did not take.
        pipe.close()


def _received(pipe: IO[bytes]) -> Iterator[Any]:
    """Python may print as it starts, and unpickling such text can raise anything."""
    with suppress(Exception):
        while True:
            yield pickle.load(pipe)


def _serve(folder: str) -> None:
    """A thread does the writing, so that the work goes on while the reader is busy."""
    waiting, work = Queue[bytes](_MOST_WAITING), pickle.load(sys.stdin.buffer)

    def leave() -> None:
        """The reader is gone, and if it was killed it has tidied nothing."""
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        leave()

    def send() -> None:
        try:
            while True:
                sys.stdout.buffer.write(waiting.get())
                sys.stdout.buffer.flush()
                waiting.task_done()
        finally:
            leave()

    for task in (send, watch):
        Thread(target=task, daemon=True).start()
    with arithmetic(), seldom_collected():
        for item in work():
            waiting.put(pickle.dumps(item))
    waiting.join()


if __name__ == "__main__":
    _serve(sys.argv[1])
