"""The triggers that keep the log append-only, as they must be. `verify` checks them, `rebuild` mends them."""

import sqlalchemy as sa

_REFUSAL = "the event log is append-only"
_SAME_ROW = {
    "events": "id = NEW.id OR "
    "(originator_id = NEW.originator_id AND originator_version = NEW.originator_version)",
    "event_hashes": "position = NEW.position",
}
_FUNCTION = f" BEGIN RAISE EXCEPTION '{_REFUSAL}'; END "
_INTACT = sa.text(
    "SELECT tgname FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid "
    "WHERE tgrelid = to_regclass(:table) AND tgenabled IN ('O', 'A') AND tgqual IS NULL "
    "AND tgattr::text = '' AND prosrc = :source "
    "AND tgtype = 58"  # The bits of BEFORE, DELETE, UPDATE and TRUNCATE, and not that of FOR EACH ROW.
)


def _on_sqlite() -> dict[str, str]:
    triggers = {}
    for table, same_row in _SAME_ROW.items():
        for name, when in (
            ("update", f"UPDATE ON {table}"),
            ("delete", f"DELETE ON {table}"),
            ("replace", f"INSERT ON {table} WHEN EXISTS (SELECT 1 FROM {table} WHERE {same_row})"),
        ):
            triggers[f"{table}_no_{name}"] = (
                f"CREATE TRIGGER {table}_no_{name} BEFORE {when} BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            )
    return triggers


def broken_guards(connection: sa.Connection) -> list[str]:
    """The triggers that are missing, changed or switched off."""
    if connection.dialect.name == "postgresql":
        return [
            name
            for table in _SAME_ROW
            if (name := f"{table}_append_only")
            not in connection.scalars(_INTACT, {"table": table, "source": _FUNCTION}).all()
        ]
    stored = set(connection.scalars(sa.text("SELECT sql FROM sqlite_master WHERE type = 'trigger'")))
    return [name for name, statement in _on_sqlite().items() if statement not in stored]


def mend_guards(connection: sa.Connection) -> None:
    run = connection.exec_driver_sql
    for name in broken_guards(connection):
        if connection.dialect.name != "postgresql":
            run(f"DROP TRIGGER IF EXISTS {name}")
            run(_on_sqlite()[name])
            continue
        run(f"CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $${_FUNCTION}$$")
        table = name.removesuffix("_append_only")
        run(f"DROP TRIGGER IF EXISTS {name} ON {table}")
        run(
            f"CREATE TRIGGER {name} BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
