"""The feed's delay and the rate of reads, on loopback: `python -m benchmarks.service [--sqlite]`."""

import argparse
import asyncio
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from random import Random
from statistics import quantiles
from time import perf_counter

import sqlalchemy as sa

from benchmarks.measuring import scratch
from indexledger import Ledger
from indexledger.demo.files import BASE_DATE, write_demo_files

CONNECTIONS, PATIENCE_SECONDS = 8, 300
Connection = tuple[asyncio.StreamReader, asyncio.StreamWriter]


@contextmanager
def serving(db: str) -> Iterator[int]:
    """The service in a process of its own. Gives its port."""
    command = [sys.executable, "-m", "indexledger", "serve", "--db", db, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            if not (found := re.search(r"127\.0\.0\.1:(\d+)$", said := server.stderr.readline())):
                sys.exit(said)
            yield int(found[1])
        finally:
            server.terminate()


async def connect(port: int) -> Connection:
    return await asyncio.open_connection("127.0.0.1", port, limit=2**24)


async def get(connection: Connection, path: str, accept: str = "application/json") -> bytes:
    """Returns the answer's head. A bare client leaves the machine's cores to the service."""
    reader, writer = connection
    writer.write(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAccept: {accept}\r\n\r\n".encode())
    if not (head := await reader.readuntil(b"\r\n\r\n")).startswith(b"HTTP/1.1 200"):
        raise RuntimeError(f"{path} was answered with {head.decode()}")
    return head


async def delays(ledger: Ledger, port: int, days: Sequence[date], subscribers: int) -> list[float]:
    """From just before each close commits until each subscriber has all of its changes."""
    commits: list[float] = []
    sa.event.listen(ledger._database.engine, "commit", lambda _: commits.append(perf_counter()))
    connections = [await connect(port) for _ in range(subscribers)]

    async def receive(connection: Connection, levels: int) -> float:
        received = await connection[0].readuntil(b"event: head")
        if (found := received.count(b'"topic":"levels"')) != levels:
            raise RuntimeError(f"A subscriber got {found} levels, and not {levels}.")
        return perf_counter()

    for connection in connections:
        await get(connection, "/api/feed?cursor=now", "text/event-stream")
        await receive(connection, 0)
    found, levels = [], sum(row.level is not None for row in ledger.indices())
    for day in days:
        arrivals = asyncio.gather(*(receive(connection, levels) for connection in connections))
        await asyncio.to_thread(ledger.close, day)
        found += [arrived - commits[-1] for arrived in await arrivals]
    for _, writer in connections:
        writer.close()
    return found


async def rate(ports: Sequence[int], path: Callable[[], str], seconds: float) -> float:
    async def read(port: int) -> int:
        connection, done = await connect(port), 0
        while perf_counter() - started < seconds:
            head = await get(connection, path())
            await connection[0].readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
            done += 1
        connection[1].close()
        return done

    started = perf_counter()
    done = await asyncio.gather(*(read(port) for port in ports for _ in range(CONNECTIONS)))
    return sum(done) / (perf_counter() - started)


async def measure(
    ledger: Ledger, ports: Sequence[int], days: Sequence[date], options: argparse.Namespace
) -> None:
    random, known = Random(1), [ledger.head().position]
    found = await delays(ledger, ports[0], days[-options.closes :], options.subscribers)
    cuts = quantiles(found, n=100)
    print("| Work | Measured | Target |\n|---|---|---|")
    print(
        f"| Commit to subscriber: {options.closes} closes, {options.subscribers} subscribers | median "
        f"{cuts[49] * 1000:.0f} ms, 95th percentile {cuts[94] * 1000:.0f} ms | 100 ms |"
    )
    known += range(known[0] + 1, ledger.head().position + 1)
    codes = [row.code for row in ledger.indices() if row.level]
    closed = [day for day in days[: -options.closes] if day >= BASE_DATE]

    def level() -> str:
        day = random.choice(closed)
        return (
            f"/api/indices/{random.choice(codes)}/levels?from={day}&to={day}&known_at={random.choice(known)}"
        )

    def composition() -> str:
        return f"/api/indices/OBX/composition?date={random.choice(closed)}&known_at={random.choice(known)}"

    for what, path, servers, target in (
        ("A level, from one server", level, 1, "500"),
        ("A level, from two servers", level, 2, "500"),
        ("The composition of OBX, from one server", composition, 1, ""),
    ):
        per_second = await rate(ports[:servers], path, options.seconds)
        print(f"| {what} | {per_second:,.0f} a second | {target} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sqlite", action="store_true", help="in place of PostgreSQL")
    parser.add_argument("--subscribers", type=int, default=100, choices=range(1, 501), metavar="1-500")
    parser.add_argument("--closes", type=int, default=40, choices=range(2, 61), metavar="2-60")
    parser.add_argument("--seconds", type=int, default=5, choices=range(1, 61), metavar="1-60")
    options = parser.parse_args()
    with scratch(not options.sqlite) as (folder, new_database):
        files, db = write_demo_files(folder), new_database()
        with Ledger(db, actor="benchmark") as ledger:
            ledger.import_files(files.inputs)
            ledger.close(files.market.days[-options.closes - 1])
            with serving(db) as one, serving(db) as other:
                asyncio.run(
                    asyncio.wait_for(
                        measure(ledger, [one, other], files.market.days, options), PATIENCE_SECONDS
                    )
                )


if __name__ == "__main__":
    main()
