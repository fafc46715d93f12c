"""The commands that take files."""

import inspect
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from fastapi import FastAPI, Request

from commands.handlers.market import Init
from commands.handlers.tape.rows import TapeMessage
from commands.receipt import Receipt
from domain.values import Refusal
from indexledger.ledger import Ledger
from indexledger.web.access import ledger_of
from indexledger.web.bodies import files_body, form_body, form_files, json_object, one_file, uploads
from indexledger.web.limits import allow_upload
from indexledger.web.parameters import parameter, parameters_of
from indexledger.web.routing import Schema
from indexledger.web.writing import Prepare, add_write
from infrastructure.files.reader import ReadOptions

FILE_NAME = parameter("name", str | None, description="The file's name, when the body is the file itself.")
EMPTY_DAYS = parameter(
    "empty_days_are_closed", bool, False, description="Record each weekday without prices as closed."
)
READING = (
    *parameters_of(ReadOptions.__init__, "", "columns", "market"),
    parameter("map", list[str] | None, description="COLUMN=HEADER, such as last=Close."),
)
MENDING = (
    parameter(
        "unadjust", bool, False, description="Restore raw prices from yfinance's dividends and splits."
    ),
    parameter("skip_unusable", bool, False, description="Leave out unusable rows. The receipt lists them."),
)


def read_options(map: list[str] | None, **reading: Any) -> ReadOptions:
    columns = dict(pair.split("=", 1) for pair in map or () if "=" in pair)
    if len(columns) != len(map or ()):
        raise Refusal("Each map is written as COLUMN=HEADER, such as last=Close, and names its own column.")
    return ReadOptions(**reading, columns=columns)


async def _import(
    request: Request, name: str | None, skip_unknown: bool, **reading: Any
) -> Callable[..., Receipt]:
    """Record the rows of files, each recognised by its header. All of it is recorded, or none."""
    allow_upload(request)
    how = {each.name: reading.pop(each.name) for each in (EMPTY_DAYS, *MENDING)}
    record = partial(ledger_of(request).import_files, **how)
    files, read = await uploads(request, name), read_options(**reading)
    return partial(record, *files, read=read, skip_unknown=skip_unknown)


async def _create_index(
    request: Request, code: str, name: str | None, base_date: date | None, base_value: str, **reading: Any
) -> Callable[..., Receipt]:
    """Make an index from a file of holdings, and any files with their prices."""
    allow_upload(request)
    market = {name: reading.pop(name) for name in ("method", "empty_days_are_closed", *Init.model_fields)}
    market |= {each.name: reading.pop(each.name) for each in MENDING}
    files, read = await form_files(request, "holdings", more=True), read_options(**reading)
    create = partial(ledger_of(request).create_index, **market)
    return partial(create, code, *files, name=name, base_date=base_date, base_value=base_value, read=read)


async def _register(request: Request, listed_on: date | None, **reading: Any) -> Callable[..., Receipt]:
    """List the securities of Euronext's list of equities for which `facts` gives listed_on and shares."""
    allow_upload(request)
    files, read = await form_files(request, "equities", "facts"), read_options(**reading)
    return partial(ledger_of(request).register_securities, *files, listed_on=listed_on, read=read)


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


def _tape_body() -> dict[str, Any]:
    messages = {"messages": {"type": "array", "items": TapeMessage.model_json_schema()}}
    as_json = {"schema": {"type": "object", "properties": messages, "required": ["messages"]}}
    return {"required": True, "content": {**files_body()["content"], "application/json": as_json}}


def add_uploads(app: FastAPI) -> None:
    def add(name: str, prepare: Prepare, body: Schema, *parameters: inspect.Parameter) -> None:
        add_write(app, name, prepare.__doc__, "operator", prepare, body, parameters)

    skip = parameter("skip_unknown", bool, False, description="Leave out the prices of unlisted securities.")
    add("import", _import, files_body, FILE_NAME, *READING, *MENDING, skip, EMPTY_DAYS)
    end = parameter("end", bool, False, description="These are the day's last messages.")
    add("record-tape", _tape, _tape_body, FILE_NAME, *READING, end)
    index = parameters_of(Ledger.create_index, "", "holdings", "base_value", "read")
    base_value = parameter("base_value", str, "100", description="The first level.")
    holdings = partial(form_body, "holdings", more=True)
    add("create-index", _create_index, holdings, *index, base_value, *READING)
    listed_on = parameters_of(Ledger.register_securities, "", "equities", "facts", "read")
    add("register-securities", _register, partial(form_body, "equities", "facts"), *listed_on, *READING)
