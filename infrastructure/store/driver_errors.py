"""What a database driver's error means, and what to do about it, in plain words."""

import sqlite3

_UNREACHABLE = ("connection failed", "connection is bad", "resolve host", "timeout expired")
_POSTGRESQL: dict[object, str] = {
    "57014": "stopped a statement ({}). Nothing is recorded: try again, or raise its statement_timeout.",
    "25P03": "ended a transaction that waited ({}). Nothing is recorded: raise that time-out.",
    "25006": "is a read replica, or is set to be read-only ({}). Send writes to the primary.",
    "40001": "stopped a read to keep up with its primary ({}). Try again.",
    "42501": "refuses this role ({}). Its owner gives rights with `indexledger grant`.",
    "22P05": "cannot store this text ({}). Move the ledger to a UTF8 database with `export` and `restore`.",
}


def explain(error: BaseException, name: str, password: str | None, lock_timeout: float) -> str:
    cause = str(error).strip().splitlines()[0] if str(error).strip() else type(error).__name__
    if password:
        cause = cause.replace(password, "***")
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF or getattr(error, "sqlstate", None)
    if code == sqlite3.SQLITE_NOTADB:
        return f"{name} is not a ledger: it is not a SQLite database. Name another file with --db."
    if code in (sqlite3.SQLITE_BUSY, "55P03"):
        return f"Another command has held {name} for over {lock_timeout:g} s. Try again."
    if code in (sqlite3.SQLITE_FULL, "53100"):
        return f"The disk under {name} is full. Nothing is recorded: free space, and try again."
    if code == sqlite3.SQLITE_CANTOPEN:
        return f"{name} cannot be opened. Check that its folder exists, and that you may write there."
    if code == "42P01" or "no such table" in cause:
        return f"A table is missing in {name} ({cause}). Try `indexledger rebuild`."
    if code == "42703" or "no such column" in cause:
        return f"A column is missing in {name} ({cause}). Try `indexledger rebuild`."
    if code in _POSTGRESQL:
        return f"The database {name} {_POSTGRESQL[code].format(cause)}"
    if any(words in cause for words in _UNREACHABLE):
        return f"The database {name} cannot be reached: {cause}"
    if code == sqlite3.SQLITE_IOERR:  # So SQLite reports a disk with no room at all, or a quota.
        cause += ", as when the disk is full or failing"
    return (
        f"The database {name} failed: {cause}. A command is recorded whole or not at all; "
        "`indexledger head` shows which."
    )
