"""What holds for every request: the size of its body, and the form of its address."""

import re

from fastapi import HTTPException, Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from indexledger.web.problems import problem

_BLANK = re.compile(rb"(?:^|&)[a-z_]+=(?=&|$)")
_ALWAYS = {b"x-content-type-options": b"nosniff", b"cache-control": b"no-store"}


def allow_upload(request: Request) -> None:
    """Raise this request's limit to that of an upload. Call it once the caller is known."""
    request.state.most_bytes = request.app.state.settings.most_upload_bytes


class Limits:
    def __init__(self, app: ASGIApp, most_bytes: int) -> None:
        self._app, self._most_bytes = app, most_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        if "\0" in scope["path"] or b"%00" in scope["query_string"]:  # PostgreSQL's text cannot hold one.
            return await problem(400, "The address has a NUL character in it.")(scope, receive, send)
        if scope["method"] == "GET" and scope["path"].startswith("/api/"):  # `from=` is no from at all.
            scope["query_string"] = _BLANK.sub(b"", scope["query_string"])
        received = 0

        def check(size: int) -> None:
            if size > (most := scope.get("state", {}).get("most_bytes", self._most_bytes)):
                raise HTTPException(413, f"The body is over the limit of {most:,} bytes. Send it in parts.")

        async def counting() -> Message:
            nonlocal received
            if not received and (stated := Headers(scope=scope).get("content-length", "")).isdecimal():
                check(int(stated))
            message = await receive()
            check(received := received + len(message.get("body", b"")))
            return message

        async def marking(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_missing(message)]
            await send(message)

        return await self._app(scope, counting, marking)


def _missing(message: Message) -> list[tuple[bytes, bytes]]:
    given = {name for name, _ in message["headers"]}
    return [header for header in _ALWAYS.items() if header[0] not in given]
