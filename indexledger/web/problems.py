"""Errors as problem+json (RFC 9457)."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from commands.receipt import Receipt
from domain.values import LedgerError, NotFound, Refusal, StorageError
from infrastructure.files.json_text import to_json

MEDIA_TYPE = "application/problem+json"
_PLAINER = {
    "Not Found": "There is no such route. /openapi.json lists them.",
    "Method Not Allowed": "This route takes another method: the Allow header names it.",
}
"""For what the router itself says."""
_CODES = {
    400: "bad_request",
    401: "unauthorized",
    403: "forbidden",
    404: "no_such_route",
    405: "method_not_allowed",
    413: "too_large",
    429: "too_many_subscribers",
    500: "internal_error",
}
"""For what is refused before the ledger is asked. The ledger's own errors bring their codes."""


class Problem(BaseModel):
    title: str
    status: int
    code: str = Field(description="What a program should go by. A later release may add codes.")
    detail: str
    faults: list[str] = Field(default=[], description="Each fault of a refusal by itself.")
    receipt: Receipt | None = Field(default=None, description="What a close did before the day it refused.")


def status_of(error: LedgerError) -> int:
    for kind, status in ((NotFound, 404), (Refusal, 422), (StorageError, 503)):
        if isinstance(error, kind):
            return status
    return 409


def problem(
    status: int,
    detail: str,
    faults: Sequence[str] = (),
    headers: Mapping[str, str] | None = None,
    receipt: Receipt | None = None,
    code: str | None = None,
) -> Response:
    code = code or _CODES.get(status, "bad_request")
    body = {"title": HTTPStatus(status).phrase, "status": status, "code": code, "detail": detail}
    more = {name: value for name, value in (("faults", faults), ("receipt", receipt)) if value}
    return Response(to_json(body | more), status, headers, MEDIA_TYPE)


async def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return problem(error.status_code, _PLAINER.get(error.detail, error.detail), headers=error.headers)
    if isinstance(error, ClientDisconnect):
        return problem(400, "The body was cut short. Nothing is recorded.")
    if isinstance(error, RequestValidationError):
        error = Refusal(*map(_fault, error.errors()), code="invalid_parameter")
    if isinstance(error, StorageError):
        request.app.state.log.error("storage failed", cause=str(error))
        # The cause names the database, which is no stranger's business.
        known = hasattr(request.state, "caller")
        return problem(
            503,
            str(error) if known else "The ledger cannot be reached.",
            (),
            {"Retry-After": "5"},
            code=error.code,
        )
    if isinstance(error, LedgerError):
        faults, receipt = getattr(error, "faults", ()), getattr(error, "receipt", None)
        return problem(status_of(error), str(error), faults, receipt=receipt, code=error.code)
    return problem(500, "The service failed. A command is recorded whole or not at all: see /api/events.")


def _fault(fault: Mapping[str, Sequence[object]]) -> str:
    name = fault["loc"][0]
    if fault["type"] == "missing":
        return f"{name} must be given."
    return f'{name} "{str(fault["input"])[:80]}" {str(fault["msg"]).replace("Input should", "should")}.'


def add_problems(app: FastAPI) -> None:
    for kind in (HTTPException, ClientDisconnect, RequestValidationError, LedgerError, Exception):
        app.add_exception_handler(kind, _answer)
