"""The real parts of a deployment. Each is started here, on a socket in a private folder."""

import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import sqlalchemy as sa

from benchmarks.servers import PostgreSQL
from tests.programs import program
from tests.serving import eventually


def sql(db, *statements):
    """The rows of the last."""
    with psycopg.connect(db, autocommit=True, client_encoding="UTF8") as connection:
        results = [connection.execute(statement) for statement in statements]
        return results[-1].fetchall() if results[-1].description else None


def changed(db, user=None, **query):
    url = sa.make_url(db)
    return url.set(username=user or url.username).update_query_dict(query).render_as_string(False)


@contextmanager
def folder_of(server):
    with tempfile.TemporaryDirectory(prefix="indexledger-part-") as folder:
        if server.system_user:
            shutil.chown(folder, server.system_user)
        yield Path(folder)


@contextmanager
def pgbouncer(server, db, mode="transaction", connections=1):
    """Gives the URL of `db` through it."""
    pooler, url = program("pgbouncer", "pgbouncer"), sa.make_url(db)
    with folder_of(server) as folder:
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n{url.database} = host={url.query['host']} user={url.username}\n"
            f"[pgbouncer]\nlisten_addr =\nlisten_port = 6432\nunix_socket_dir = {folder}\nauth_type = any\n"
            f"pool_mode = {mode}\ndefault_pool_size = {connections}\n"
        )
        line = [pooler, "--quiet", folder / "pgbouncer.ini"]
        with subprocess.Popen(line, user=server.system_user) as started:
            try:
                eventually((folder / ".s.PGSQL.6432").exists)
                yield changed(db, host=str(folder), port="6432")
            finally:
                started.kill()


@contextmanager
def replica(server, db):
    """Gives the URL of `db` on a streaming replica."""
    with folder_of(server) as folder:
        standby = PostgreSQL(folder)
        standby.run("pg_basebackup", "-d", db, "-D", standby.data, "-R", "--checkpoint=fast", "--no-sync")
        standby.start()
        try:
            yield changed(db, host=str(folder))
        finally:
            standby.stop()
