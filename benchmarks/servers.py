"""The machine's own PostgreSQL and NATS, for benchmarks and tests. Each server is private to its run."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg


class NotInstalledError(RuntimeError):
    def __init__(self, name: str, package: str) -> None:
        super().__init__(f"{name} is not installed; Debian has it in the package {package}")


def find_program(name: str, package: str) -> Path:
    """Debian keeps servers off a user's PATH, and PostgreSQL's programs in a folder for each release."""
    releases = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda each: -float(each.parent.name))
    folders = [os.environ.get("PATH", ""), "/usr/sbin", *map(str, releases)]
    if not (found := shutil.which(name, path=os.pathsep.join(folders))):
        raise NotInstalledError(name, package)
    return Path(found).resolve()


class PostgreSQL:
    """It listens only on a socket in `folder`, which no other user can enter."""

    def __init__(self, folder: Path) -> None:
        self.programs = find_program("initdb", "postgresql").parent
        self.system_user = "nobody" if os.geteuid() == 0 else None  # It refuses to run as root.
        self.folder, self.data = folder, folder / "data"
        if self.system_user:
            shutil.chown(folder, self.system_user)

    def run(self, program: str, *arguments: object) -> None:
        line = [str(self.programs / program), *map(str, arguments)]
        done = subprocess.run(line, user=self.system_user, cwd=self.folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{' '.join(line)} failed: {done.stdout}{done.stderr}")

    def start(self) -> None:
        self.run(
            "pg_ctl", "-D", self.data, "-l", self.folder / "log", "-o", f'-h "" -k {self.folder}', "start"
        )

    def stop(self, mode: str = "immediate") -> None:
        self.run("pg_ctl", "-D", self.data, "-m", mode, "stop")

    def url(self, database: str = "postgres") -> str:
        return f"postgresql://postgres:@/{database}?host={self.folder}"

    def execute(self, *statements: str) -> None:
        with psycopg.connect(self.url(), autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)


@contextmanager
def new_postgresql() -> Iterator[PostgreSQL]:
    """A running server with no data, which is removed afterwards."""
    with TemporaryDirectory(prefix="indexledger-pg-") as folder:
        server = PostgreSQL(Path(folder))
        server.run("initdb", "-D", server.data, "-U", "postgres", "--auth=trust", "-E", "UTF8", "--no-sync")
        server.start()
        try:
            yield server
        finally:
            server.stop()
