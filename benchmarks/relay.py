"""The relay's delay and its changes a second, to a real NATS server and to a webhook, all on loopback.

Run it as `python -m benchmarks.relay`, with the extra `bench`. It also times `publish` on any ledger that
`--publish` names.
"""

import argparse
import asyncio
import json
import os
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from queue import Queue
from tempfile import TemporaryDirectory

import nats
from nats.aio.msg import Msg

from benchmarks.servers import find_program
from domain.values import Calendar
from indexledger import Ledger, Upload

Arrivals = Queue[tuple[float, bytes]]
INDICES = 20


def prepared(db: Path, days: list[date]) -> Ledger:
    files = {
        "securities": ["ticker,name,listed_on,shares", "AAA,Alpha,2010-01-04,1000"],
        "prices": ["date,security,last", *(f"{day},AAA,{100 + n % 7}" for n, day in enumerate(days))],
        "indices": [
            "code,name,rulebook,base_date,base_value",
            *(f"T{n},T{n},manual,{days[0]},100" for n in range(INDICES)),
        ],
        "compositions": [
            "index,effective_date,security,shares",
            *(f"T{n},{days[0]},AAA,10" for n in range(INDICES)),
        ],
    }
    ledger = Ledger(db, actor="benchmark")
    ledger.import_files(*(Upload(f"{name}.csv", "\n".join(rows).encode()) for name, rows in files.items()))
    return ledger


@contextmanager
def webhook(folder: Path, arrivals: Arrivals) -> Iterator[list[str]]:
    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_POST(self) -> None:
            body = self.rfile.read(int(self.headers["Content-Length"]))
            arrivals.put((time.time(), body))
            self.send_response(204)
            self.end_headers()

        def log_message(self, format: str, *said: object) -> None: ...

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield [f"http://127.0.0.1:{server.server_port}/", "--state", str(folder / "state.json")]
        server.shutdown()


@contextmanager
def jetstream(folder: Path, arrivals: Arrivals) -> Iterator[list[str]]:
    """The subscriber hears each message as the broker gets it. The relay waits until it is stored."""

    async def heard(message: Msg) -> None:
        arrivals.put((time.time(), message.data))

    async def listen(address: str) -> None:
        client = await nats.connect(address)
        await client.subscribe("indexledger.>", cb=heard)
        await client.flush()
        listening.set()
        await asyncio.to_thread(done.wait)
        await client.close()

    program = find_program("nats-server", "nats-server")
    options = ["--jetstream", "--addr", "127.0.0.1", "--port", "-1", "--store_dir", str(folder)]
    listening, done = threading.Event(), threading.Event()
    with subprocess.Popen([program, *options], stderr=subprocess.PIPE, text=True) as broker:
        try:
            said = next(line for line in broker.stderr or () if "client connections on" in line)
            address = f"nats://{said.split()[-1]}"
            (listener := threading.Thread(target=asyncio.run, args=[listen(address)])).start()
            listening.wait(30)
            try:
                yield [address]
            finally:
                done.set()
                listener.join()
        finally:
            broker.kill()


def measure(folder: Path, target: list[str], arrivals: Arrivals, backlog: int, closes: int) -> str:
    calendar = Calendar()
    days = [calendar.shift(date(2015, 1, 2), n) for n in range(1, backlog + closes + 1)]
    env = os.environ | {"INDEXLEDGER_WEBHOOK_SECRET": "whsec_" + "A" * 32}
    with prepared(folder / "ledger.db", days) as ledger:
        ledger.close(days[backlog - 1])
        waiting = sum(1 for _ in ledger.subscribe(topic="levels", timeout=0))
        line = [sys.executable, "-m", "indexledger", "relay", *target, "--topic", "levels"]
        with subprocess.Popen([*line, "--db", ledger.location], env=env) as relay:
            try:
                times = [arrivals.get(timeout=60)[0] for _ in range(waiting)]
                delays = []
                for day in days[backlog:]:
                    ledger.close(day)
                    committed = time.time()
                    arrived, body = [arrivals.get(timeout=60) for _ in range(INDICES)][-1]
                    assert json.loads(body)["subject"].endswith(str(day))
                    delays.append((arrived - committed) * 1000)
            finally:
                relay.kill()
    rate = (waiting - 1) / (times[-1] - times[0])
    return f"{waiting:,} | {rate:,.0f} | {statistics.median(delays):.0f} | {max(delays):.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--backlog", type=int, default=500, help="Closed days, of 20 levels each.")
    parser.add_argument("--closes", type=int, default=40, help="Closes whose delay is measured.")
    parser.add_argument("--publish", metavar="DB", help="A ledger whose last day is to be published.")
    given = parser.parse_args()
    print("| Target | Backlog | Changes a second | Median delay, ms | Longest, ms |\n|---|--:|--:|--:|--:|")
    for name, opened in (("JetStream", jetstream), ("Webhook", webhook)):
        arrivals: Arrivals = Queue()
        with TemporaryDirectory() as folder, opened(Path(folder), arrivals) as target:
            print(f"| {name} | {measure(Path(folder), target, arrivals, given.backlog, given.closes)} |")
    if given.publish:
        with TemporaryDirectory() as folder, Ledger(given.publish) as ledger:
            started = time.perf_counter()
            ledger.publish(folder)
            print(f"`publish` took {time.perf_counter() - started:.2f} s.")


if __name__ == "__main__":
    main()
