"""Runs folders of acceptance cases side by side, on SQLite and on a PostgreSQL of its own."""

import argparse
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from tests import warm_start
from tests.programs import start_postgres


@contextmanager
def warm_command():
    """The setting that has the checker run its commands by way of `warm_start`."""
    with TemporaryDirectory(prefix="indexledger-") as folder:
        address = f"{folder}/socket"
        serving = [sys.executable, "-m", warm_start.__name__, "serve", address]
        with subprocess.Popen(serving, stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout.readline(), "The server of warm starts has failed."
                yield {
                    "INDEXLEDGER": shlex.join([sys.executable, "-IS", warm_start.__file__, "ask", address])
                }
            finally:
                server.kill()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.acceptance", description=__doc__)
    parser.add_argument("checker", help="takes a folder, and a maker of databases in CASE_DB")
    parser.add_argument("--sqlite", nargs="+", default=[], metavar="FOLDER")
    parser.add_argument("--postgresql", nargs="+", default=[], metavar="FOLDER")
    parser.add_argument("--warm", action="store_true", help="import the program once for all its commands")
    options = parser.parse_args()

    def check(name, settings, folder):
        done = subprocess.run(
            [options.checker, folder], env=os.environ | settings, stdout=subprocess.PIPE, text=True
        )
        print(f"{Path(folder).name} on {name}: {done.stdout}", end="", flush=True)
        return done.returncode == 0

    with (
        start_postgres() as server,
        warm_command() if options.warm else nullcontext({}) as command,
        ThreadPoolExecutor(os.cpu_count()) as pool,
    ):
        psql = shlex.join([str(server.programs / "psql"), "--quiet", server.url()])
        url = server.url("NAME").replace("NAME", "$name")
        maker = {"CASE_DB": f'name=case_$$; {psql} -c "CREATE DATABASE $name" >&2 && echo "{url}"'}
        # The slower first, so that no long run is left to the end.
        runs = [pool.submit(check, "PostgreSQL", command | maker, folder) for folder in options.postgresql]
        runs += [pool.submit(check, "SQLite", command, folder) for folder in options.sqlite]
        passed = [run.result() for run in runs]
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
