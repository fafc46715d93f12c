"""Answers as JSON or CSV, a page at a time."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass, fields, make_dataclass
from functools import reduce
from operator import or_
from types import GenericAlias, UnionType
from typing import Any, Generic, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from fastapi import Request, Response
from pydantic import BaseModel, Field, create_model

from domain.values import Refusal
from infrastructure.files.json_text import to_json
from infrastructure.files.writing import write_csv
from projections.frames import column_name
from projections.view import Answer

Format = Literal["json", "csv"]
Item = TypeVar("Item")


class Page(BaseModel, Generic[Item]):
    position: int = Field(description="The position that the rows were known at.")
    rows: list[Item]
    notes: list[str]
    next: str | None = Field(description="The next page, as known at the same position.")


def model_of(returned: Any) -> tuple[Any, bool]:
    """What a query's return type is sent as, and whether that is in pages."""
    if get_origin(returned) in (Union, UnionType):  # Answers with rows of one kind or another.
        kinds = [get_args(each)[0] for each in get_args(returned)]
        either: Any = Page.__class_getitem__(reduce(or_, kinds))
        return create_model(f"Page_{kinds[-1].__name__}_", __base__=either), True
    if get_origin(returned) is Answer:
        return Page.__class_getitem__(get_args(returned)[0]), True
    own = get_type_hints(returned)
    tables = {
        name: GenericAlias(list, get_args(kind)) for name, kind in own.items() if get_origin(kind) is Answer
    }
    if not tables:
        return returned, False
    sent = {**own, **tables, "position": int, "notes": list[str], "next": str | None}
    return make_dataclass(returned.__name__, list(sent.items())), True


def _fields_of(found: Any) -> dict[str, Any]:
    if isinstance(found, Answer):
        return {"rows": found}
    return {column_name(field.name): getattr(found, field.name) for field in fields(found)}


def _by_column(row_type: Any, rows: Sequence[Any]) -> Sequence[Any]:
    is_renamed = any(column_name(field.name) != field.name for field in fields(row_type))
    return list(map(_fields_of, rows)) if is_renamed else rows


def tables_of(found: Any) -> dict[str, Answer[Any]]:
    """An answer is one table. An explanation has several: the first is paged, and is its CSV."""
    return {name: value for name, value in _fields_of(found).items() if isinstance(value, Answer)}


def json_response(value: object, headers: dict[str, str] | None = None) -> Response:
    return Response(to_json(value), headers=headers, media_type="application/json")


def link(request: Request, **changed: object) -> str:
    """This request with other parameters. It names no host, which a proxy may have changed."""
    query = request.url.include_query_params(**changed).query
    return f"{request.scope['raw_path'].decode('latin-1')}?{query}"


@dataclass(frozen=True)
class Reply:
    """How one request wants its answer."""

    request: Request
    format: Format | None
    limit: int | None

    @property
    def size(self) -> int:
        return self.limit or self.request.app.state.settings.most_page_rows

    @property
    def as_csv(self) -> bool:
        accepted = self.request.headers.get("accept", "")
        return self.format == "csv" or (self.format is None and accepted.startswith("text/csv"))

    def record(self, row: Any) -> Response:
        return _csv(type(row), [row], {}) if self.as_csv else json_response(row)

    def page(self, found: Any, rows: Sequence[Any], following: dict[str, object] | None) -> Response:
        """`following` holds the parameters of the next page, if there is one."""
        tables = tables_of(found)
        (main, answer), *_ = tables.items()
        notes = list(dict.fromkeys(note for table in tables.values() for note in table.notes))
        headers, next = {"Ledger-Position": str(answer.position)}, None
        if following is not None:
            next = link(self.request, **following)
            headers["Link"] = f'<{next}>; rel="next"'
        if not self.as_csv:
            body = {
                "position": answer.position,
                **_fields_of(found),
                main: _by_column(answer.row_type, rows),
                "notes": notes,
                "next": next,
            }
            return json_response(body, headers)
        if next and self.limit is None:  # A spreadsheet would take the first page for the whole.
            raise Refusal(f"The answer has over {self.size:,} rows. Narrow it, or page with limit.")
        if notes:
            headers["Ledger-Notes"] = json.dumps(notes)
        return _csv(answer.row_type, rows, headers)


def _csv(row_type: Any, rows: Sequence[Any], headers: dict[str, str]) -> Response:
    out, columns = io.StringIO(), [field.name for field in fields(row_type)]
    write_csv(
        out, list(map(column_name, columns)), ([getattr(row, column) for column in columns] for row in rows)
    )
    return Response(out.getvalue().encode(errors="replace"), headers=headers, media_type="text/csv")
