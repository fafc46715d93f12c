"""What a write sends: a JSON object, or files. Neither can name a path for the server to read."""

import json
from decimal import Decimal
from typing import Any

from fastapi import HTTPException, Request
from starlette.datastructures import UploadFile

from commands.text import plain_text
from domain.errors import Refusal
from infrastructure.tables import Upload

MOST_FILES = 100

_FILE = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": {"type": "array", "items": _FILE}}, "required": ["file"]}
FILES: dict[str, Any] = {
    "required": True,
    "content": {"multipart/form-data": {"schema": _FORM}, "text/csv": {"schema": _FILE}},
}
"""The body of an upload, for the OpenAPI document."""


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


def _named(name: str | None) -> str:
    try:
        return plain_text((name or "").replace("\\", "/").rpartition("/")[2] or "upload")
    except ValueError as error:
        raise Refusal(f"A file's name {error}.") from None


async def uploads(request: Request, name: str | None) -> list[Upload]:
    """The files of a form, or else the body itself as one file."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return [Upload(_named(name), await request.body())]
    async with request.form(max_files=MOST_FILES, max_fields=MOST_FILES) as form:
        found = []
        for field, part in form.multi_items():
            if not isinstance(part, UploadFile):
                raise Refusal(f'The form field "{field[:80]}" is not a file. Options go in the address.')
            found.append(Upload(_named(part.filename), await part.read()))
    if not found:
        raise Refusal("The form has no file in it.")
    return found
