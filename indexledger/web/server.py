"""Runs the service until it is told to stop."""

import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import uvicorn

from domain.values import LedgerError
from indexledger.ledger import Ledger
from indexledger.web.access import is_loopback
from indexledger.web.app import create_app

GRACE_SECONDS = 5


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise LedgerError(
            f"{host}:{port} cannot be served: {cause}. Give another --host or --port."
        ) from None
    # Connections inherit this. Without it, an answer's body waits 40 ms for its head to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server(uvicorn.Server):
    def __init__(self, ledger: Ledger, *, open_reads: bool) -> None:
        self.app = create_app(ledger, open_reads=open_reads)
        quiet: dict[str, Any] = {"log_config": None, "access_log": False, "server_header": False}
        super().__init__(
            uvicorn.Config(self.app, ws="none", timeout_graceful_shutdown=GRACE_SECONDS, **quiet)
        )

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.app.state.hub.close()  # Otherwise the streams would be waited for, and they never end.
        await super().shutdown(sockets)


def serve(
    ledger: Ledger,
    host: str = "127.0.0.1",
    port: int = 8000,
    *,
    private: bool = False,
    ready: Callable[[str], object] | None = None,
) -> None:
    """`ready` is told the address, once connections are taken."""
    with listen(host, port) as listener:
        if ledger.create():
            print(f"There was no ledger at {ledger.location}, so an empty one is made.", file=sys.stderr)
        ledger.head()  # An upgrade of the projections, if one is due, comes before the first request.
        bound, port = listener.getsockname()[:2]
        open_reads = is_loopback(bound) and not private
        server = Server(ledger, open_reads=open_reads)
        address = f"http://{f'[{bound}]' if ':' in bound else bound}:{port}"
        needs = "Writes need" if open_reads else "Reads and writes need"
        print(
            f"Serving {ledger.location} at {address}\n{needs} a token from `indexledger create-token`.",
            file=sys.stderr,
            flush=True,
        )
        if ready:
            ready(address)
        with suppress(KeyboardInterrupt):
            server.run([listener])
