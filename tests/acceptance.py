"""Runs acceptance cases on both databases: `python -m tests.acceptance CHECKER FOLDER...`."""

import os
import shlex
import subprocess
import sys

from tests.postgres import start_postgres


def main(command):
    with start_postgres() as server:
        psql = shlex.join([str(server.bin_path / "psql"), "--quiet", server.get_uri()])
        url = server.get_uri("NAME").replace("NAME", "$name")
        maker = f'name=case_$$; {psql} -c "CREATE DATABASE $name" >&2 && echo "{url}"'
        runs = {
            name: subprocess.Popen(command, env=os.environ | more, stdout=subprocess.PIPE, text=True)
            for name, more in {"SQLite": {}, "PostgreSQL": {"CASE_DB": maker}}.items()
        }
        for name, run in runs.items():
            print(f"{name}: {run.communicate()[0]}", end="")
    return max(abs(run.returncode) for run in runs.values())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
