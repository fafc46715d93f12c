"""NATS JetStream as a target. The stream itself is the cursor, so each change is stored once.

Each message names the sequence number that must be the stream's last. One that is repeated, or that comes
after one that was lost, is therefore refused, however long ago the first attempt was.
"""

import asyncio
import re
from collections.abc import Coroutine, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import nats
from nats.aio.client import Client
from nats.js import api
from nats.js.errors import APIError, NotFoundError

from domain.values import Refusal
from infrastructure.relay.messages import MEDIA_TYPE, Message, Start, Undelivered

Result = TypeVar("Result")
CURSOR, SELECTION = "Indexledger-Cursor", "Indexledger-Selection"
IN_FLIGHT = 100
_HEADERS_AT_MOST = 4096


async def _unreported(error: Exception) -> None:
    """The client would log each error with a traceback. They all reach the relay as exceptions too."""


def _beginning(stream: api.StreamConfig) -> dict[str, str]:
    """The stream's metadata, with where the relay began. That counts until the first message is sent."""
    described = re.findall(rf"^({CURSOR}|{SELECTION}): (.*)$", stream.description or "", re.MULTILINE)
    return dict(described) | (stream.metadata or {})


class JetStream:
    def __init__(self, address: str, name: str, stream: str, patience: float) -> None:
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", stream):
            raise Refusal(f'stream "{stream[:80]}" may have only letters, digits, "-" and "_".')
        self.name, self.sent = f"{name} stream {stream}", 0
        self._address, self._stream, self._patience = address, stream, patience
        self._prefix, self._runner = stream.lower(), asyncio.Runner()
        self._client: Client | None = None
        self._last, self._selection = 0, ""

    def resume(self, start: Start) -> str:
        self._selection = start.selection
        return self._run(self._resume(start))

    def send(self, messages: Sequence[Message]) -> None:
        for first in range(0, len(messages), IN_FLIGHT):
            self._run(self._send(messages[first : first + IN_FLIGHT]))

    def idle(self) -> None:
        """A broker that has come back may have lost its last messages, so its loss must be noticed."""
        assert self._client
        self._run(self._client.flush())

    def close(self) -> None:
        self._runner.run(self._disconnect())
        self._runner.close()

    def _run(self, work: Coroutine[Any, Any, Result]) -> Result:
        try:
            return self._runner.run(asyncio.wait_for(work, self._patience))
        except (nats.errors.Error, OSError) as error:
            raise Undelivered(str(error) or f"no answer within {self._patience:g} seconds") from None

    async def _disconnect(self) -> None:
        client, self._client = self._client, None
        if client:
            with suppress(nats.errors.Error, OSError):
                await asyncio.wait_for(client.close(), 1)

    async def _resume(self, start: Start) -> str:
        await self._disconnect()
        # It must not connect again by itself, and then send what it had queued for a stream that has moved.
        self._client = await nats.connect(
            self._address,
            name="indexledger relay",
            allow_reconnect=False,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            error_cb=_unreported,
        )
        streams, subjects = self._client.jetstream(), f"{self._prefix}.>"
        begun = {CURSOR: start.cursor, SELECTION: start.selection}
        try:
            info = await streams.stream_info(self._stream)
        except NotFoundError:
            config = api.StreamConfig(name=self._stream, subjects=[subjects], metadata=begun)
            info = await streams.add_stream(config)
        if subjects not in (info.config.subjects or ()):
            raise Refusal(f"{self.name} does not take the subjects {subjects}. Name another with --stream.")
        self._last = info.state.last_seq
        if self._last:
            return await self._last_cursor(start)
        if CURSOR in (kept := _beginning(info.config)):
            return self._cursor_in(kept)
        info = await streams.update_stream(info.config, metadata=kept | begun)
        if CURSOR not in _beginning(info.config):  # Before release 2.10, a broker drops metadata unsaid.
            lines = [info.config.description, *(f"{name}: {value}" for name, value in begun.items())]
            await streams.update_stream(info.config, description="\n".join(filter(None, lines)))
        return start.cursor

    async def _last_cursor(self, start: Start) -> str:
        assert self._client
        try:
            last = await self._client.jetstream().get_msg(self._stream, self._last)
        except NotFoundError:
            if start.named:
                return start.cursor
            raise Refusal(
                f"{self.name} no longer has its last message, so it does not say where the relay stopped. "
                "Give --cursor the last cursor that its consumers saw, or name another with --stream."
            ) from None
        return self._cursor_in(last.headers or {})

    def _cursor_in(self, headers: dict[str, str]) -> str:
        if CURSOR not in headers:
            raise Refusal(f"The last message in {self.name} is not the relay's. Name another with --stream.")
        if headers.get(SELECTION) != self._selection:
            raise Refusal(
                f'{self.name} has had "{headers.get(SELECTION)}", and would have gaps in '
                f'"{self._selection}". Choose as before, or name another with --stream.'
            )
        return headers[CURSOR]

    async def _send(self, messages: Sequence[Message]) -> None:
        assert self._client
        streams, most = self._client.jetstream(timeout=self._patience), self._client.max_payload
        if large := next((each for each in messages if len(each.body) + _HEADERS_AT_MOST > most), None):
            raise Refusal(
                f"The change {large.cursor} has {len(large.body):,} bytes, which is too many for "
                f"{self.name}. Raise the broker's max_payload."
            )
        publishing = [
            streams.publish(
                f"{self._prefix}.{each.topic}",
                each.body,
                stream=self._stream,
                headers={
                    "Content-Type": MEDIA_TYPE,
                    "Nats-Msg-Id": each.id,
                    "Nats-Expected-Last-Sequence": str(self._last + number),
                    CURSOR: each.cursor,
                    SELECTION: self._selection,
                },
            )
            for number, each in enumerate(messages)
        ]
        for answer in await self._answers(publishing):
            if isinstance(answer, APIError):
                raise Undelivered(f"the stream refused a change: {answer.description}")
            if isinstance(answer, BaseException):
                raise answer
            if answer.seq != self._last + 1:
                raise Undelivered("the stream remembers a change that it no longer has")
            self._last += 1
            self.sent += not answer.duplicate

    async def _answers(
        self, publishing: list[Coroutine[Any, Any, api.PubAck]]
    ) -> list[api.PubAck | BaseException]:
        """The client does not fail its requests when the connection is lost, so that is watched for."""
        answers = asyncio.gather(*publishing, return_exceptions=True)
        try:
            while not (await asyncio.wait([answers], timeout=0.1))[0]:
                if not (self._client and self._client.is_connected):
                    raise Undelivered("the connection was lost")
            return answers.result()
        finally:
            answers.cancel()
            await asyncio.gather(answers, return_exceptions=True)
