"""Keeps a copy of the gross levels in a SQLite file, exactly once. It needs only the standard library.

    python copy_levels.py http://127.0.0.1:8000 copy.db

Each change is committed together with its cursor. Whenever the program dies, the two therefore agree, and it
resumes with neither a gap nor a repeat. A token, if one is needed, is read from INDEXLEDGER_TOKEN.
"""

import json
import os
import sqlite3
import sys
import time
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import Request, urlopen

SCHEMA = """
PRAGMA journal_mode = WAL;
CREATE TABLE IF NOT EXISTS levels (code TEXT, date TEXT, gross TEXT, PRIMARY KEY (code, date));
CREATE TABLE IF NOT EXISTS progress (one INTEGER PRIMARY KEY, cursor TEXT);
INSERT OR IGNORE INTO progress VALUES (1, '0');
"""


def apply(copy, change):
    """A gap or a repeat would fail here: each change must start from what the copy holds."""
    key = change["key"]["index"], change["key"]["date"]
    if change["before"]:
        earlier = (*key, change["before"]["gross"])
        if not copy.execute(
            "DELETE FROM levels WHERE code = ? AND date = ? AND gross IS ?", earlier
        ).rowcount:
            sys.exit(f"The copy does not hold {earlier}.")
    if change["after"]:
        copy.execute("INSERT INTO levels VALUES (?, ?, ?)", (*key, change["after"]["gross"]))


def follow(address, copy):
    (cursor,) = copy.execute("SELECT cursor FROM progress").fetchone()
    headers = {"Accept": "text/event-stream", "Last-Event-ID": cursor}
    if token := os.environ.get("INDEXLEDGER_TOKEN"):
        headers["Authorization"] = f"Bearer {token}"
    with urlopen(Request(f"{address}/api/feed?topic=levels", headers=headers), timeout=60) as stream:
        message = {}
        for line in stream:
            if line != b"\n":
                field, _, value = line.decode().partition(": ")
                message[field] = value.strip()
            elif "id" in message:  # Only the empty line shows that a message is whole.
                with copy:
                    if message["event"] == "change":
                        apply(copy, json.loads(message["data"]))
                    copy.execute("UPDATE progress SET cursor = ?", [message["id"]])
                message = {}


def main(address, path):
    copy = sqlite3.connect(path)
    copy.executescript(SCHEMA)
    while True:
        try:
            follow(address, copy)
        except HTTPError as error:
            if error.code < 500 and error.code != 429:
                sys.exit(error.read().decode())
        except (OSError, HTTPException) as error:
            print(f"Connecting again: {error}", file=sys.stderr)
        time.sleep(0.5)


if __name__ == "__main__":
    main(*sys.argv[1:])
