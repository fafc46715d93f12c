"""A webhook as a target, signed by the Standard Webhooks specification. A file keeps its cursor."""

import base64
import os
import sys
from collections.abc import Sequence
from datetime import UTC, datetime
from hashlib import sha256
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path
from urllib.parse import SplitResult, quote

import msgspec
from standardwebhooks.webhooks import Webhook as Signer

from domain.values import Refusal
from infrastructure.relay.messages import MEDIA_TYPE, Message, Start, Undelivered

SHORTEST_SECRET = 24
"""In bytes, as the specification has it."""
_MOST_READ = 65_536


def signer(secret: str | None) -> Signer:
    try:
        key = base64.b64decode((secret or "").strip().removeprefix("whsec_"), validate=True)
    except ValueError:
        key = b""
    if len(key) < SHORTEST_SECRET:
        raise Refusal(
            f"A webhook needs INDEXLEDGER_WEBHOOK_SECRET: whsec_ and at least {SHORTEST_SECRET} bytes in "
            "base64, such as `openssl rand -base64 32` gives. The receiver needs the same."
        )
    return Signer(key)


class Progress(msgspec.Struct):
    to: str
    """A hash of the address, which may have a secret in it."""
    selection: str
    cursor: str


class ProgressFile:
    """It is locked, since two relays would not keep the order, and rewritten in place by a single write."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._file = os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT, 0o644), "r+b", buffering=0)
        except OSError as error:
            raise Refusal(f"{path} cannot be written: {error.strerror}. Name another with --state.") from None
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._file.close()
                raise Refusal(
                    f"Another relay is using {path}. Stop it, or name another with --state."
                ) from None
        self._size = 0

    def read(self) -> Progress | None:
        self._file.seek(0)
        content = self._file.read(_MOST_READ)
        self._size = len(content)
        try:
            return msgspec.json.decode(content, type=Progress) if content else None
        except (msgspec.DecodeError, UnicodeDecodeError):
            raise Refusal(f"{self.path} is not a relay's state file. Name another with --state.") from None

    def write(self, progress: Progress, durably: bool) -> None:
        content = msgspec.json.encode(progress).ljust(self._size)
        try:
            self._file.seek(0)
            self._size = self._file.write(content)
            if durably:
                os.fsync(self._file.fileno())
        except OSError as error:
            raise Refusal(f"{self.path} cannot be written: {error.strerror}.") from None

    def close(self) -> None:
        self._file.close()


class Webhook:
    """One change at a time, until the receiver answers 2xx. It follows no redirect and uses no proxy."""

    def __init__(
        self, address: SplitResult, name: str, secret: str | None, state: Path, patience: float
    ) -> None:
        if address.username is not None:
            raise Refusal("A webhook's address takes no user or password: its signature shows who sends.")
        self.name, self.sent, self._signer = name, 0, signer(secret)
        connect = HTTPSConnection if address.scheme == "https" else HTTPConnection
        port = address.port or connect.default_port
        self._connection, self._patience = connect(address.hostname or "", port, timeout=patience), patience
        path = (address.path or "/") + (f"?{address.query}" if address.query else "")
        self._path = quote(path, safe="%/?&=:@+,;!$'()*")
        self._progress = Progress(sha256(address.geturl().encode()).hexdigest()[:16], "", "")
        self._file = ProgressFile(state)

    def resume(self, start: Start) -> str:
        self._connection.close()
        if (kept := self._file.read()) is None:
            kept = Progress(self._progress.to, start.selection, start.cursor)
            self._file.write(kept, durably=True)
        if (kept.to, kept.selection) != (self._progress.to, start.selection):
            other = "another address" if kept.to != self._progress.to else f'"{kept.selection}"'
            raise Refusal(
                f"{self._file.path} is the state of a relay for {other}. Name another file with --state. "
                f"To go on from where that one stopped, add --cursor {kept.cursor}."
            )
        self._progress = kept
        return kept.cursor

    def send(self, messages: Sequence[Message]) -> None:
        for each in messages:
            self._post(each)
            self._progress.cursor = each.cursor
            self._file.write(self._progress, durably=each is messages[-1])
            self.sent += 1

    def idle(self) -> None:
        """The receiver would close a quiet connection, and the next change would then wait for a retry."""
        self._connection.close()

    def close(self) -> None:
        self._connection.close()
        self._file.close()

    def _post(self, message: Message) -> None:
        now = datetime.now(UTC)
        headers = {
            "Content-Type": MEDIA_TYPE,
            "User-Agent": "indexledger-relay",
            "webhook-id": message.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self._signer.sign(message.id, now, message.body.decode()),
        }
        try:
            self._connection.request("POST", self._path, message.body, headers)
            response = self._connection.getresponse()
            response.read1(_MOST_READ)  # Only the status matters, so a slow or long body is not waited for.
            if response.length == 0:
                response.close()
            else:
                self._connection.close()
        except TimeoutError:
            raise Undelivered(f"no answer within {self._patience:g} seconds") from None
        except (OSError, HTTPException) as error:
            raise Undelivered(
                getattr(error, "strerror", None) or str(error) or type(error).__name__
            ) from None
        if response.status == 410:
            raise Refusal(f"{self.name} answered 410 Gone, which asks for no more. The relay has stopped.")
        if not 200 <= response.status < 300:
            after = response.getheader("Retry-After", "")
            seconds = float(after) if after.isascii() and after.isdigit() else 0
            raise Undelivered(f"it answered {response.status} {response.reason}", seconds)
