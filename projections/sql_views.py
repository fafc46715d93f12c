"""Views for BI tools. Unlike the tables under them, they are a promise: a column may be added at the end."""

from contextlib import suppress

import sqlalchemy as sa


def _numbers(*columns: str) -> str:
    return ", ".join(f"CAST(f.{column} AS NUMERIC) AS {column}" for column in columns)


def _ticker(security: str, day: str) -> str:
    names = f"FROM security_names n WHERE n.security = {security} AND n.known_to IS NULL"
    return (
        f"COALESCE((SELECT n.ticker {names} AND n.date <= {day} ORDER BY n.date DESC LIMIT 1), "
        f"(SELECT n.ticker {names} ORDER BY n.date LIMIT 1))"
    )


def _periods(table: str, subject: str, shown: str, present: str) -> str:
    """From rows that each hold until the next for their subject. One whose `present` is empty only ends."""
    columns = ", ".join(f"f.{column.strip()}" for column in subject.split(","))
    return f"""
        SELECT {columns}, {_ticker("f.security", "f.date")} AS ticker,
            f.date AS valid_from, f.valid_until, {shown}
        FROM (
            SELECT t.*, lead(date) OVER (PARTITION BY {subject} ORDER BY date) AS valid_until
            FROM {table} t WHERE known_to IS NULL AND NOT carried
        ) f WHERE f.{present} IS NOT NULL"""


_LEVELS = f"f.index_code, f.date, {_numbers('gross', 'price', 'net', 'fixing', 'divisor')}"

VIEWS = {
    "v_indices": f"""
        SELECT f.index_code, f.name, f.isin, f.rulebook, f.parent, f.base_date, {_numbers("base_value")},
            f.discontinued_on
        FROM index_definitions f WHERE f.known_to IS NULL""",
    "v_securities": """
        SELECT security, ticker, isin, name, date AS valid_from, until AS valid_until
        FROM security_names WHERE known_to IS NULL""",
    "v_levels": f"SELECT {_LEVELS} FROM index_levels f WHERE f.known_to IS NULL",
    "v_level_history": f"""
        SELECT {_LEVELS}, f.known_from, f.known_to, c.recorded_at, c.actor, c.reason
        FROM index_levels f JOIN commands c ON c.position = f.known_from""",
    "v_compositions": _periods(
        "index_holdings", "index_code, security", _numbers("shares", "uncapped_shares"), "shares"
    ),
    "v_shares": _periods(
        "share_counts", "security", _numbers("outstanding", "treasury", "vps", "eligible"), "outstanding"
    ),
    "v_factors": f"""
        SELECT f.security, {_ticker("f.security", "f.date")} AS ticker, f.date AS ex_date,
            {_numbers("factor", "dividend")}
        FROM adjustment_factors f WHERE f.known_to IS NULL""",
    "v_segments": _periods("segment_members", "security", "f.segment", "segment"),
    "v_series": f"""
        SELECT f.series, f.designation, f.date AS valid_from, f.through AS valid_through, f.security,
            COALESCE(f.index_code, {_ticker("f.security", "f.date")}) AS underlying, f.type, f.expiry,
            {_numbers("strike", "contract_size", "contracts_factor")}, f.currency
        FROM series_terms f WHERE f.known_to IS NULL""",
    "v_events": """
        SELECT e.position, e.topic AS type, e.aggregate, e.key, e.effective_on,
            c.position AS command_position, c.name AS command, c.recorded_at, c.actor, c.reason
        FROM event_index e JOIN commands c
            ON c.position = (SELECT min(l.position) FROM commands l WHERE l.position >= e.position)""",
}

_COLUMNS = sa.text(
    "SELECT attname, format_type(atttypid, atttypmod), CAST(NULLIF(attcollation, 0) AS regcollation)::text "
    "FROM pg_attribute WHERE attrelid = to_regclass(:view) AND attnum > 0 ORDER BY attnum"
)


def detach_views(connection: sa.Connection) -> None:
    """Let the tables be dropped. On PostgreSQL the views stay, and with them grants and views upon them."""
    for name in VIEWS:
        if connection.dialect.name != "postgresql":
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
        elif columns := connection.execute(_COLUMNS, {"view": name}).all():
            stubs = (
                f'NULL::{kind}{f" COLLATE {order}" if order else ""} AS "{column}"'
                for column, kind, order in columns
            )
            connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS SELECT {', '.join(stubs)}")


def attach_views(connection: sa.Connection) -> None:
    for name in VIEWS:
        _attach(connection, name)


def mend_views(connection: sa.Connection) -> None:
    """Only those that need it, since replacing a view holds up its readers."""
    for name in broken_views(connection):
        _attach(connection, name)


def broken_views(connection: sa.Connection) -> list[str]:
    """Those that are missing, or defined otherwise. Asking needs only the right to read."""
    if connection.dialect.name != "postgresql":
        stored = set(connection.scalars(sa.text("SELECT sql FROM sqlite_master WHERE type = 'view'")))
        return [name for name, query in VIEWS.items() if f"CREATE VIEW {name} AS {query}" not in stored]

    def plan(source: str) -> list[str]:
        """PostgreSQL keeps no text of a view. The plan has each of its tables, terms and conditions."""
        explained = connection.exec_driver_sql(f"EXPLAIN (VERBOSE, COSTS OFF) SELECT * FROM {source}")
        return [line for line in explained.scalars() if not line.startswith("Query Identifier")]

    def is_sound(name: str) -> bool:
        due = f"({_definition(connection, name)}) {name}"
        columns = list(connection.execute(_COLUMNS, {"view": name}).scalars())
        # Twice, in case new statistics change the plan between the two.
        return columns == _names(connection, name) and any(plan(name) == plan(due) for _ in range(2))

    return [name for name in VIEWS if not is_sound(name)]


def _names(connection: sa.Connection, view: str) -> list[str]:
    return list(connection.exec_driver_sql(f"SELECT * FROM ({VIEWS[view]}) v LIMIT 0").keys())


def _definition(connection: sa.Connection, view: str) -> str:
    """A view cannot change the collation of a column, so one from an earlier release keeps the database's."""
    kept = {each[0] for each in connection.execute(_COLUMNS, {"view": view}) if each[2] == '"default"'}
    if not kept:
        return VIEWS[view]
    shown = (
        f'"{name}"::text COLLATE "default" AS "{name}"' if name in kept else f'"{name}"'
        for name in _names(connection, view)
    )
    return f"SELECT {', '.join(shown)} FROM ({VIEWS[view]}) v"


def _attach(connection: sa.Connection, name: str) -> None:
    if connection.dialect.name == "postgresql":
        # It fails if the view was given other columns.
        with suppress(sa.exc.ProgrammingError), connection.begin_nested():
            connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} AS {_definition(connection, name)}")
            return
    connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
    connection.exec_driver_sql(f"CREATE VIEW {name} AS {VIEWS[name]}")
