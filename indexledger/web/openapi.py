"""The OpenAPI document, with what FastAPI cannot see: the tokens and the form of errors."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from indexledger.web.problems import MEDIA_TYPE, Problem

_SCHEMAS = "#/components/schemas/"
_PROBLEM = {"description": "A problem", "content": {MEDIA_TYPE: {"schema": {"$ref": f"{_SCHEMAS}Problem"}}}}


def _keep_titles_unique(document: dict[str, Any]) -> None:
    """Generators name their classes after titles, and drop one of two that share a title.

    So a schema's title is its name, and its parts, which would be titled after their fields, have none.
    """
    _drop_titles(document["paths"])
    for name, schema in document["components"]["schemas"].items():
        _drop_titles(schema)
        schema["title"] = name


def _drop_titles(part: object) -> None:
    for each in _objects(part):
        if isinstance(each.get("title"), str):  # A property that is called so is a dict.
            del each["title"]


def _describe_clock_times(document: dict[str, Any]) -> None:
    """The format "time" demands an offset from UTC. Ours are by the exchange's clock, and have none."""
    for each in _objects(document):
        if each.get("format") == "time":
            del each["format"]
            each["examples"] = ["09:30:00"]


def _objects(part: object) -> Iterator[dict[str, Any]]:
    if isinstance(part, dict):
        yield part
        part = list(part.values())
    for each in part if isinstance(part, list) else ():
        yield from _objects(each)


def add_openapi(app: FastAPI) -> None:
    @cache
    def completed() -> dict[str, Any]:
        routes = [*app.routes, *(described() for described in app.state.descriptions)]
        document = get_openapi(title=app.title, version=app.version, routes=routes)
        components, own = document["components"], Problem.model_json_schema(ref_template=_SCHEMAS + "{model}")
        schemas = {**own.pop("$defs"), **components["schemas"], "Problem": own}
        components["schemas"] = {
            name: each for name, each in schemas.items() if "ValidationError" not in name
        }
        components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        for path, operations in document["paths"].items():
            for operation in operations.values():
                operation["responses"].pop("422", None)
                operation["responses"] |= {"4XX": _PROBLEM, "503": _PROBLEM}
                operation["security"] = [] if path == "/healthz" else [{"token": []}]
        _keep_titles_unique(document)
        _describe_clock_times(document)
        return document

    vars(app)["openapi"] = completed
