"""Runs folders of acceptance cases side by side, on SQLite and on a PostgreSQL of its own."""

import argparse
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.programs import start_postgres


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.acceptance", description=__doc__)
    parser.add_argument("checker", help="takes a folder, and a maker of databases in CASE_DB")
    parser.add_argument("--sqlite", nargs="+", default=[], metavar="FOLDER")
    parser.add_argument("--postgresql", nargs="+", default=[], metavar="FOLDER")
    options = parser.parse_args()

    def check(name, settings, folder):
        done = subprocess.run(
            [options.checker, folder], env=os.environ | settings, stdout=subprocess.PIPE, text=True
        )
        print(f"{Path(folder).name} on {name}: {done.stdout}", end="", flush=True)
        return done.returncode == 0

    with start_postgres() as server, ThreadPoolExecutor(os.cpu_count()) as pool:
        psql = shlex.join([str(server.programs / "psql"), "--quiet", server.url()])
        url = server.url("NAME").replace("NAME", "$name")
        maker = {"CASE_DB": f'name=case_$$; {psql} -c "CREATE DATABASE $name" >&2 && echo "{url}"'}
        # The slower first, so that no long run is left to the end.
        runs = [pool.submit(check, "PostgreSQL", maker, folder) for folder in options.postgresql]
        runs += [pool.submit(check, "SQLite", {}, folder) for folder in options.sqlite]
        passed = [run.result() for run in runs]
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
