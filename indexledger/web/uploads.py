"""The commands that take files."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import FastAPI, Request

from commands.receipt import Receipt
from commands.tape_rows import TapeMessage
from domain.errors import Refusal
from indexledger.web.access import ledger_of
from indexledger.web.bodies import FILES, json_object, uploads
from indexledger.web.limits import allow_upload
from indexledger.web.routing import parameter, parameters_of
from indexledger.web.writing import add_write
from infrastructure.tables import ReadOptions, Upload

READING = (
    parameter("name", str | None, description="The file's name, when the body is the file itself."),
    *parameters_of(ReadOptions.__init__, "", "columns"),
    parameter("map", list[str] | None, description="COLUMN=HEADER, such as last=Close."),
)


def read_options(map: list[str] | None, **reading: Any) -> ReadOptions:
    columns = dict(pair.split("=", 1) for pair in map or () if "=" in pair)
    if len(columns) != len(map or ()):
        raise Refusal("Each map is written as COLUMN=HEADER, such as last=Close, and names its own column.")
    return ReadOptions(**reading, columns=columns)


async def one_file(request: Request, name: str | None) -> Upload:
    first, *others = await uploads(request, name)
    if others:
        raise Refusal(f"This takes one file, and the form has {len(others) + 1}.")
    return first


async def _import(request: Request, name: str | None, **reading: Any) -> Callable[..., Receipt]:
    """Record the rows of files, each recognised by its header. All of it is recorded, or none."""
    allow_upload(request)
    return partial(
        ledger_of(request).import_files, *await uploads(request, name), read=read_options(**reading)
    )


async def _tape(request: Request, name: str | None, end: bool, **reading: Any) -> Callable[..., Receipt]:
    """Record messages of one day's tape, as a file or as JSON, and publish the levels that fall due."""
    allow_upload(request)
    record = partial(ledger_of(request).record_tape, end=end, read=read_options(**reading))
    if not request.headers.get("content-type", "").lower().startswith("application/json"):
        return partial(record, await one_file(request, name))
    body = await json_object(request)
    messages = body.pop("messages", None)
    # A string would be taken for a path.
    if body or not isinstance(messages, list) or not all(isinstance(each, dict) for each in messages):
        raise Refusal('The body must be {"messages": [...]}, with an object for each message.')
    return partial(record, messages)


def add_uploads(app: FastAPI) -> None:
    add_write(app, "import", _import.__doc__, "operator", _import, FILES, READING)
    messages = {"messages": {"type": "array", "items": TapeMessage.model_json_schema()}}
    as_json = {"schema": {"type": "object", "properties": messages, "required": ["messages"]}}
    body = {"required": True, "content": {**FILES["content"], "application/json": as_json}}
    end = parameter("end", bool, False, description="These are the day's last messages.")
    add_write(app, "record-tape", _tape.__doc__, "operator", _tape, body, [*READING, end])
