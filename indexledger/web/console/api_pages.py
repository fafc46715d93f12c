"""Pages that browse the API. They are made from the OpenAPI document, so they cannot fall behind it."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from fastapi import Response
from fastapi.responses import RedirectResponse

from domain.values import NotFound, Refusal
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.visit import Visit

Schema = Mapping[str, Any]


class Word(NamedTuple):
    """A part of a type's description. With `linked`, it names a schema."""

    text: str
    linked: bool = False


class Field(NamedTuple):
    name: str
    type: list[Word]
    required: bool
    about: str
    choices: list[str]


def _words(schema: Schema) -> Iterator[Word]:
    if "$ref" in schema:
        yield Word(schema["$ref"].rpartition("/")[2], linked=True)
    elif either := schema.get("anyOf") or schema.get("oneOf"):
        for number, each in enumerate(either):
            yield from [Word("or")] if number else ()
            yield from _words(each)
    elif "enum" in schema or "const" in schema:
        yield Word(" | ".join(_choices(schema) or [str(schema.get("const"))]))
    elif schema.get("type") == "array":
        yield Word("list of")
        yield from _words(schema.get("items") or {})
    else:
        yield Word(str(schema.get("format") or schema.get("type") or "anything"))


def _choices(schema: Schema) -> list[str]:
    if schema.get("type") == "boolean":
        return ["true", "false"]
    return [
        *map(str, schema.get("enum", ())),
        *(c for each in schema.get("anyOf", ()) for c in _choices(each)),
    ]


def _field(name: str, schema: Schema, required: bool) -> Field:
    default = f"Default: {str(schema['default']).lower()}." if schema.get("default") else ""
    about = f"{schema.get('description', '')} {default}".strip()
    return Field(name, list(_words(schema)), required, about, _choices(schema))


def _fields(schema: Schema) -> list[Field]:
    required = schema.get("required", ())
    return [_field(name, each, name in required) for name, each in schema.get("properties", {}).items()]


def _operations(visit: Visit) -> dict[str, Schema]:
    return {
        each["operationId"]: {
            "tags": ["Other"],
            "summary": "",
            **each,
            "method": method.upper(),
            "path": path,
        }
        for path, methods in visit.request.app.openapi()["paths"].items()
        for method, each in methods.items()
    }


def _operation(visit: Visit, name: str) -> Schema:
    if found := _operations(visit).get(name):
        return found
    raise NotFound(f'The API has no route called "{name[:80]}".')


def routes(visit: Visit) -> Response:
    return render(visit, "api", operations=list(_operations(visit).values()))


def route(visit: Visit, name: str) -> Response:
    operation = _operation(visit, name)
    given = [each for each in operation.get("parameters", ()) if each["in"] != "header"]
    bodies = operation.get("requestBody", {}).get("content", {})
    answers = {
        f"{status} {media}": list(_words(content.get("schema", {})))
        for status, answer in operation["responses"].items()
        for media, content in answer.get("content", {}).items()
    }
    return render(
        visit,
        "api_route",
        operation=operation,
        parameters=[_field(each["name"], each["schema"], each.get("required", False)) for each in given],
        headers=[each["name"] for each in operation.get("parameters", ()) if each["in"] == "header"],
        bodies={media: _fields(content.get("schema", {})) for media, content in bodies.items()},
        answers=answers,
    )


def send(visit: Visit, name: str) -> Response:
    """A form cannot put a field into a path, so this does."""
    operation, given = _operation(visit, name), visit.request.query_params
    if operation["method"] != "GET":
        raise Refusal(f"{operation['path']} is not a query, so this page does not send it.")
    inside = re.findall(r"\{(\w+)\}", operation["path"])
    if missing := [each for each in inside if not given.get(each)]:
        raise Refusal(f"{missing[0]} must be given.")
    path = operation["path"].format(**{each: quote(given[each], safe="") for each in inside})
    query = urlencode({key: value for key, value in given.items() if value and key not in inside})
    return RedirectResponse(f"{path}?{query}" if query else path, 303)


def schema(visit: Visit, name: str) -> Response:
    if (found := visit.request.app.openapi()["components"]["schemas"].get(name)) is None:
        raise NotFound(f'The API has no schema called "{name[:80]}".')
    kind = [] if "properties" in found else list(_words(found))
    return render(
        visit, "api_schema", name=name, about=found.get("description"), fields=_fields(found), kind=kind
    )


# Like /openapi.json, they hold nothing from the ledger and need no token.
PAGES = [
    Page("/docs", routes, None),
    Page("/docs/schemas/{name}", schema, None),
    Page("/docs/{name}/send", send, None),
    Page("/docs/{name}", route, None),
]
