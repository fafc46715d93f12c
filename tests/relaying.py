"""A real NATS server and a webhook's receiver, both on loopback, and a subscriber's copy of the ledger."""

import asyncio
import json
import socket
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import nats
from standardwebhooks.webhooks import Webhook

from infrastructure.files.json_text import to_json
from projections.feed.topics import TABLES
from tests.programs import program
from tests.serving import eventually

SECRET = "whsec_" + "c2VjcmV0" * 5


class Broker:
    """It keeps its port and its store when it is killed and started again."""

    def __init__(self, store):
        self._store, self._process, self._port = store, None, -1
        store.mkdir()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.kill()

    def start(self):
        log = self._store / "log"
        log.write_text("")
        options = ["--addr", "127.0.0.1", "--port", self._port, "--store_dir", self._store, "--log", log]
        self._process = subprocess.Popen(
            [program("nats-server", "nats-server"), "--jetstream", *map(str, options)]
        )
        eventually(lambda: "Server is ready" in log.read_text())
        self._port = int(log.read_text().split("client connections on 127.0.0.1:")[1].split()[0])
        self.address = f"nats://127.0.0.1:{self._port}"

    def kill(self):
        self._process.kill()
        self._process.wait()

    def ask(self, question):
        """`question` takes a JetStream context, and is awaited."""

        async def asking():
            client = await nats.connect(self.address)
            try:
                return await question(client.jetstream())
            finally:
                await client.close()

        return asyncio.run(asking())

    def events(self, stream="INDEXLEDGER"):
        async def read(streams):
            state = (await streams.stream_info(stream)).state
            numbers = range(state.first_seq, state.last_seq + 1) if state.messages else ()
            return [json.loads((await streams.get_msg(stream, number)).data) for number in numbers]

        return self.ask(read)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self):
        event = Webhook(SECRET).verify(
            self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)
        )
        assert self.headers["webhook-id"] == event["id"]
        self.server.events.append(event)
        if answer := self.server.answer(event):
            status, headers = answer if isinstance(answer, tuple) else (answer, {})
            self.send_response(status)
            for name, value in {"Content-Length": "0", **headers}.items():
                self.send_header(name, value)
            self.end_headers()
        else:
            self.close_connection = True

    def log_message(self, *said):
        pass


@contextmanager
def receiver(answer=lambda event: 204):
    """Its `events` are those whose signature holds. `answer` gives a status, or None to hang up."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.events, server.answer, server.handle_error = [], answer, lambda *_: None
        server.address = f"http://127.0.0.1:{server.server_port}/hook"
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


@contextmanager
def refusing_port():
    """One that is ours, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def copy_from(events):
    copy = {}
    for change in (event["data"] for event in events):
        copy[change["topic"], json.dumps(change["key"])] = change["after"]
    return {key: values for key, values in copy.items() if values is not None}


def figures_of(ledger):
    rows = json.loads(to_json(ledger.snapshot(topic=list(TABLES), limit=30_000).rows))
    return {(row["topic"], json.dumps(row["key"])): row["values"] for row in rows}


def ids_of(ledger):
    return [change.cursor.replace(".", "_") for change in ledger.subscribe(topic=list(TABLES), timeout=0)]
