"""A route's parameters: declared once, for the OpenAPI document and for reading a request."""

import inspect
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from functools import cached_property
from typing import Annotated, Any, Literal, get_args, get_origin

from fastapi import Path, Query, Request
from fastapi.exceptions import RequestValidationError
from pydantic import AfterValidator, BaseModel, ValidationError, WithJsonSchema, create_model

from domain.values import Refusal
from indexledger.api.arguments import as_bound
from indexledger.api.declaring import described

_NAMES = {"start": "from", "end": "to"}
"""As on the command line."""


def parameter(
    name: str, kind: Any, default: object = None, alias: str | None = None, **about: Any
) -> inspect.Parameter:
    annotation = Annotated[kind, Query(alias=alias or _NAMES.get(name, name), **about)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


_Date = Annotated[str, AfterValidator(as_bound), WithJsonSchema({"type": "string", "format": "date"})]


def parameters_of(function: Callable[..., Any], path: str, *hidden: str) -> list[inspect.Parameter]:
    """Those after the first, which is the ledger. One that `path` names comes from there."""
    found = []
    for each in list(inspect.signature(function, eval_str=True).parameters.values())[1:]:
        if each.name in hidden or each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            continue
        kind, about = described(each)
        if about and about.typed and get_origin(about.typed) is not Literal:  # It comes as text here too.
            kind = about.typed
        if f"{{{each.name}" in path:
            found.append(each.replace(kind=each.KEYWORD_ONLY, annotation=Annotated[kind, Path()]))
            continue
        if {datetime, time} & set(get_args(kind)):  # The ledger reads these from text itself.
            kind = str | None
        elif date in (kind, *get_args(kind)):
            kind = _Date | None if each.default is None else _Date
        alias, help = (about.flag, about.help) if about else (None, None)
        found.append(parameter(each.name, kind, each.default, alias, description=help))
    return found


class Parameters:
    """FastAPI would inspect each one's type anew for every request, which took longer than the query."""

    def __init__(self, declared: Iterable[inspect.Parameter]) -> None:
        self.declared = list(declared)
        self._sent_in: dict[str, dict[str, inspect.Parameter]] = {"path": {}, "query": {}, "header": {}}
        for each in self.declared:
            info = get_args(each.annotation)[-1]
            self._sent_in[info.in_.name][info.alias or each.name] = each
        queried = self._sent_in["query"].items()
        self._lists = {name for name, each in queried if "list[" in str(get_args(each.annotation)[0])}

    @cached_property
    def _model(self) -> type[BaseModel]:
        fields: dict[str, Any] = {
            each.name: (each.annotation, ... if each.default is each.empty else each.default)
            for each in self.declared
        }
        return create_model("Parameters", **fields)

    def read(self, request: Request) -> dict[str, Any]:
        known = self._sent_in["query"]
        given: dict[str, Any] = {}
        for name, text in request.query_params.multi_items():
            if name not in known:  # A misspelt known_at or dry_run must not be passed over.
                raise Refusal(
                    f'"{name[:80]}" is not a parameter here. They are: {", ".join(known) or "none"}.',
                    code="invalid_parameter",
                )
            if name in self._lists:
                given.setdefault(name, []).append(text)
            elif name in given:
                raise Refusal(f"{name} is given more than once.", code="invalid_parameter")
            else:
                given[name] = text
        given |= {name: request.headers[name] for name in self._sent_in["header"] if name in request.headers}
        try:
            return dict(vars(self._model.model_validate(given | request.path_params)))
        except ValidationError as error:
            raise RequestValidationError(error.errors()) from None
