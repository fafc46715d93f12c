"""Makes a route from a function's signature, with its access check."""

import inspect
from collections.abc import Awaitable, Callable, Iterable
from datetime import date, datetime, time
from typing import Annotated, Any, get_args

from fastapi import Depends, FastAPI, Path, Query, Request, Response
from pydantic import AfterValidator, WithJsonSchema

from domain.errors import Refusal
from indexledger.api.arguments import as_bound
from indexledger.web.access import require
from infrastructure.tokens import Role
from projections.view import KnownAt

Endpoint = Callable[..., Awaitable[Response]]

_NAMES = {"start": "from", "end": "to", "everyone": "all", "everything": "all"}
"""As on the command line."""
_KNOWN_AT = "A position, or an ISO time: UTC unless it says otherwise. Default: now."


def parameter(name: str, kind: Any, default: object = None, **about: Any) -> inspect.Parameter:
    annotation = Annotated[kind, Query(alias=_NAMES.get(name, name), **about)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


_Date = Annotated[str, AfterValidator(as_bound), WithJsonSchema({"type": "string", "format": "date"})]


def parameters_of(function: Callable[..., Any], path: str, *hidden: str) -> list[inspect.Parameter]:
    """Those after the first, which is the ledger. One that `path` names comes from there."""
    found = []
    for each in list(inspect.signature(function, eval_str=True).parameters.values())[1:]:
        if each.name in hidden or each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            continue
        if f"{{{each.name}" in path:
            found.append(each.replace(kind=each.KEYWORD_ONLY, annotation=Annotated[each.annotation, Path()]))
        elif each.annotation == KnownAt:
            found.append(parameter(each.name, str | None, each.default, description=_KNOWN_AT))
        elif {datetime, time} & set(get_args(each.annotation)):  # The ledger reads these from text itself.
            found.append(parameter(each.name, str | None, each.default))
        elif date in (each.annotation, *get_args(each.annotation)):
            found.append(parameter(each.name, _Date | None if each.default is None else _Date, each.default))
        else:
            found.append(parameter(each.name, each.annotation, each.default))
    return found


def add_route(
    app: FastAPI,
    method: str,
    path: str,
    role: Role,
    endpoint: Endpoint,
    parameters: Iterable[inspect.Parameter],
    *,
    name: str,
    about: str | None,
    **options: Any,
) -> None:
    """`endpoint` takes the request and the parameters. It alone reads the body, so only after the check."""
    given = list(parameters)
    asked = {
        info.alias: each for each in given if (info := get_args(each.annotation)[-1]).in_.name == "query"
    }
    lists = {alias for alias, each in asked.items() if "list[" in str(get_args(each.annotation)[0])}

    async def checked(request: Request, **values: Any) -> Response:
        # A misspelt known_at or dry_run must not be passed over.
        for key in request.query_params:
            if key not in asked:
                raise Refusal(
                    f'"{key[:80]}" is not a parameter here. They are: {", ".join(asked) or "none"}.'
                )
            if key not in lists and len(request.query_params.getlist(key)) > 1:
                raise Refusal(f"{key} is given more than once.")
        return await endpoint(request, **values)

    async def allowed(request: Request) -> None:
        await require(request, role)

    own = inspect.Parameter("request", inspect.Parameter.KEYWORD_ONLY, annotation=Request)
    vars(checked)["__signature__"] = inspect.Signature([own, *given])
    summary, _, rest = inspect.cleandoc(about or "").partition("\n\n")
    app.add_api_route(
        path,
        checked,
        methods=[method],
        name=name,
        operation_id=name.replace("-", "_"),
        summary=" ".join(summary.split()),
        description=f"{rest}\n\nRole: {role}.".strip(),
        dependencies=[Depends(allowed)],
        **options,
    )
