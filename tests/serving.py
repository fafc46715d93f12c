"""Real servers on loopback, a subscriber's copy of the figures, and a small ledger for both."""

import json
import re
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from indexledger.web.server import Server, listen
from tests.tiny import DAYS, composition, index, load, prices, securities

ROOT = Path(__file__).parents[1]


def three_days(ledger):
    """T holds 10 AAA and 20 BBB, worth 2000, 2100 and 2200: its levels are 1000, 1050 and 1100."""
    closes = prices(AAA=[100, 110, 120], BBB=[50, 50, 50])
    load(ledger, securities("AAA", "BBB"), closes, index(), composition(AAA=10, BBB=20))
    ledger.close(DAYS[2])
    return ledger


def correct_price(ledger, day, ticker, last):
    return load(ledger, prices([day], **{ticker: [last]}), correct=True, reason="A typing error")


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "It never came true."
        time.sleep(0.02)


@contextmanager
def server_thread(ledger, open_reads=True):
    """Gives the application and its address."""
    server = Server(ledger, open_reads=open_reads)
    with listen("127.0.0.1", 0) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield server.app, address
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def process(*arguments, **options):
    """A Python program, which is killed without warning at the end."""
    with subprocess.Popen([sys.executable, *map(str, arguments)], cwd=ROOT, text=True, **options) as started:
        try:
            yield started
        finally:
            started.kill()


@contextmanager
def server_process(*arguments, env=None):
    """Runs `indexledger` with these arguments, and gives the address that it serves."""
    with process("-m", "indexledger", *arguments, stderr=subprocess.PIPE, env=env) as started:
        said = ""
        while not (found := re.search(r"Serving .* at (http://\S+)", said)):
            line = started.stderr.readline()
            assert line, said
            said += line
        yield found[1]


def messages(lines):
    """Server-sent events, as (event, id, data)."""
    fields = {}
    for line in lines:
        if line:
            name, _, value = line.partition(": ")
            fields[name] = value
        elif "event" in fields:
            yield fields["event"], fields["id"], json.loads(fields["data"])
            fields = {}


def changes_to_head(stream, position):
    """The changes that come before the stream says that it has reached `position`."""
    changes = []
    for event, _, data in stream:
        if event == "change":
            changes.append(data)
        elif data["position"] >= position:
            return changes
    raise AssertionError("The stream ended early.")
