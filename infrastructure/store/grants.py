"""Rights on a PostgreSQL ledger: the least that each kind of user needs, and keeping them in an upgrade."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, get_args

import sqlalchemy as sa

from domain.values import NotFound, Refusal
from projections import tables
from projections.sql_views import VIEWS

Use = Literal["writer", "reader", "auditor"]
_LOG = ("events", "event_hashes", "signed_heads")

_GRANTEE = "CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END"
_GRANTS = sa.text(
    f"SELECT c.relname, '', a.privilege_type, {_GRANTEE}, a.is_grantable "
    "FROM pg_class c, aclexplode(c.relacl) a WHERE c.oid = to_regclass(:name) AND a.grantee <> c.relowner "
    f"UNION SELECT :name, attname, a.privilege_type, {_GRANTEE}, a.is_grantable "
    "FROM pg_attribute, aclexplode(attacl) a WHERE attrelid = to_regclass(:name) AND NOT attisdropped"
)
_OWNER = sa.text("SELECT relowner::regrole::text FROM pg_class WHERE oid = to_regclass(:name)")
_SCHEMA = sa.text("SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = 'events'::regclass")


def _run(connection: sa.Connection, statement: str) -> None:
    """A role's name may have a % or a colon in it."""
    connection.exec_driver_sql(statement, execution_options={"no_parameters": True})


def grant(connection: sa.Connection, role: str, use: Use) -> list[str]:
    """Returns the statements. They replace what the role had on the ledger's tables and views."""
    if use not in get_args(Use):
        raise Refusal(f'"{use}" is not one of {", ".join(get_args(Use))}.')
    found = sa.text("SELECT oid::regrole::text FROM pg_roles WHERE rolname = :role")
    if not (role.isprintable() and (name := connection.scalar(found, {"role": role}))):
        raise NotFound(f'There is no role "{role}". Make it in PostgreSQL first, with CREATE ROLE.')
    owner = connection.scalar(_OWNER, {"name": "events"})
    if name == owner:
        raise Refusal(f"{name} owns the ledger, and so has every right already. Name another role.")
    if not connection.scalar(
        sa.text("SELECT pg_has_role(CAST(:owner AS regrole), 'USAGE')"), {"owner": owner}
    ):
        raise Refusal(f"Only the ledger's owner, {owner}, can give rights on it. Connect as that role.")
    projections = list(tables.commands.metadata.tables)
    everything = ["ledger_format", *_LOG, *projections, *VIEWS, "access_tokens"]
    rights = {"SELECT": everything[:-1] if use == "auditor" else everything}
    if use == "writer":
        rights |= {"INSERT": list(_LOG), "INSERT, UPDATE": [*projections, "access_tokens"]}
    statements = [
        f"REVOKE ALL ON {', '.join(everything)} FROM {name}",
        f"GRANT USAGE ON SCHEMA {connection.scalar(_SCHEMA)} TO {name}",
        *(f"GRANT {what} ON {', '.join(where)} TO {name}" for what, where in rights.items()),
    ]
    for statement in statements:
        _run(connection, statement)
    return statements


@contextmanager
def keeping_grants(connection: sa.Connection) -> Iterator[None]:
    """Tables and views that are made anew keep their rights, and belong to the log's owner.

    One that is new to the ledger gets the rights that all others of its kind have.
    """
    if connection.dialect.name != "postgresql" or not (
        owner := connection.scalar(_OWNER, {"name": "events"})
    ):
        yield
        return
    kept = defaultdict[str, set[tuple[str, str, str, bool]]](set)
    for kind in (_LOG, tuple(tables.commands.metadata.tables), tuple(VIEWS)):
        there = [name for name in kind if connection.scalar(_OWNER, {"name": name})]
        for name in there:
            kept[name] = {tuple(row[1:]) for row in connection.execute(_GRANTS, {"name": name})}
        for name in set(kind) - set(there):
            kept[name] = set.intersection(*(kept[each] for each in there)) if there else set()
    yield
    for name, rights in kept.items():
        if connection.scalar(_OWNER, {"name": name}) != owner:
            _run(connection, f"ALTER TABLE {name} OWNER TO {owner}")
        columns = connection.exec_driver_sql(f"SELECT * FROM {name} LIMIT 0").keys()
        has = {tuple(row[1:]) for row in connection.execute(_GRANTS, {"name": name})}
        for column, right, role, onward in sorted(rights - has):
            if not column or column in columns:
                what = f'{right} ("{column}")' if column else right
                _run(connection, f"GRANT {what} ON {name} TO {role}{' WITH GRANT OPTION' * onward}")
