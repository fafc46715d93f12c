"""What a write sends: a JSON object, or files. Neither can name a path for the server to read."""

import json
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from fastapi import HTTPException, Request
from starlette.datastructures import UploadFile

from commands.text import plain_text
from domain.values import Refusal
from infrastructure.files.reader import Upload

MOST_FILES = 100

_FILE = {"type": "string", "format": "binary"}
_FILES = {"type": "array", "items": _FILE}


def _form(required: Sequence[str], fields: dict[str, Any]) -> dict[str, Any]:
    return {"multipart/form-data": {"schema": {"type": "object", "properties": fields, "required": required}}}


def files_body() -> dict[str, Any]:
    """What `uploads` reads, for the OpenAPI document."""
    return {"required": True, "content": {**_form(["file"], {"file": _FILES}), "text/csv": {"schema": _FILE}}}


def form_body(*fields: str, more: bool = False) -> dict[str, Any]:
    """What `form_files` reads, for the OpenAPI document."""
    others = {"file": _FILES} if more else {}
    return {"required": True, "content": _form(list(fields), {**dict.fromkeys(fields, _FILE), **others})}


def _once_each(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for name, value in pairs:
        if name in found:
            raise Refusal(f'The body gives "{name[:80]}" more than once.')
        found[name] = value
    return found


async def json_object(request: Request) -> dict[str, Any]:
    """A number keeps every digit that it was written with."""
    body = await request.body() or b"{}"
    try:
        values = json.loads(body, parse_float=Decimal, object_pairs_hook=_once_each)
        if "\\u0000" in json.dumps(values, default=str, ensure_ascii=False).encode().decode():
            raise ValueError("it has a NUL character in it")
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise HTTPException(400, f"The body is not JSON in plain UTF-8: {error}.") from None
    if not isinstance(values, dict):
        raise Refusal("The body must be a JSON object with the command's fields.")
    return values


def file_name(name: str | None) -> str:
    try:
        return plain_text((name or "").replace("\\", "/").rpartition("/")[2] or "upload")
    except ValueError as error:
        raise Refusal(f"A file's name {error}.") from None


def _is_form(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


async def _parts(request: Request) -> list[tuple[str, Upload]]:
    async with request.form(max_files=MOST_FILES, max_fields=MOST_FILES) as form:
        found = []
        for field, part in form.multi_items():
            if not isinstance(part, UploadFile):
                raise Refusal(f'The form field "{field[:80]}" is not a file. Options go in the address.')
            found.append((field, Upload(file_name(part.filename), await part.read())))
    if not found:
        raise Refusal("The form has no file in it.")
    return found


async def uploads(request: Request, name: str | None) -> list[Upload]:
    """The files of a form, or else the body itself as one file."""
    if not _is_form(request):
        return [Upload(file_name(name), await request.body())]
    return [upload for _, upload in await _parts(request)]


async def one_file(request: Request, name: str | None) -> Upload:
    first, *others = await uploads(request, name)
    if others:
        raise Refusal(f"This takes one file, and the form has {len(others) + 1}.")
    return first


async def form_files(request: Request, *fields: str, more: bool = False) -> list[Upload]:
    """The one file of each of these fields, in their order. With `more`, any other files follow them."""
    parts = await _parts(request) if _is_form(request) else []
    own = [[upload for name, upload in parts if name == field] for field in fields]
    others = [upload for name, upload in parts if name not in fields]
    if any(len(each) != 1 for each in own) or (others and not more):
        wanted = " and ".join(f'one file in the field "{field}"' for field in fields)
        raise Refusal(f"The body must be a multipart form with {wanted}{', and any others' * more}.")
    return [*(upload for (upload,) in own), *others]
