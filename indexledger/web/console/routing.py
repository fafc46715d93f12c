"""Makes a route of a page: the access check, the two times, and a page in place of every error."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from anyio import to_thread
from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException

from domain.values import LedgerError, Refusal, StorageError
from indexledger.web.access import identify, refuse_cross_site, require
from indexledger.web.bodies import MOST_FILES, file_name
from indexledger.web.console.rendering import ASSETS, render
from indexledger.web.console.visit import Visit
from indexledger.web.limits import allow_upload
from indexledger.web.problems import status_of
from indexledger.web.routing import PlainRoute
from infrastructure.files.reader import Upload
from infrastructure.store.tokens import Role

MOST_FIELDS = 200
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Page(NamedTuple):
    path: str
    show: Callable[..., Response]
    """Takes the visit, and what the path names."""
    role: Role | None = "reader"
    sent_from: str | None = None
    """The page whose form is posted here. None for a page that is read."""
    threads: str = "reads"
    takes_files: bool = False


def add_page(app: FastAPI, page: Page) -> None:
    async def endpoint(request: Request) -> Response:
        return await _answer(request, page)

    app.router.routes.append(PlainRoute("POST" if page.sent_from else "GET", page.path, endpoint))


async def _answer(request: Request, page: Page) -> Response:
    # One leading slash, because two would make links to another host.
    visit = Visit(request, page.sent_from or "/" + quote(request.scope["path"].lstrip("/")))

    def show() -> Response:
        if page.role:
            visit.read_times()
        return page.show(visit, **request.path_params)

    try:
        visit.caller = await identify(request)
        if page.role and not visit.caller.has(page.role):
            await require(request, page.role)
        if page.sent_from:
            if "authorization" not in request.headers:
                refuse_cross_site(request)
            await _read_form(visit, page.takes_files)
        return await to_thread.run_sync(show, limiter=request.app.state.threads[page.threads])
    except HTTPException as error:
        if error.status_code == 401:
            return render(visit, "sign_in", 401, back=visit.here(), why=error.detail, refused=False)
        return render(visit, "problem", error.status_code, message=error.detail)
    except LedgerError as error:
        message = str(error)
        if isinstance(error, StorageError):
            request.app.state.log.error("storage failed", cause=message)
            # The cause names the database, which is no stranger's business.
            message = message if visit.caller.role else "The ledger cannot be reached."
        return render(visit, "problem", status_of(error), message=message)


async def _read_form(visit: Visit, takes_files: bool) -> None:
    """The values of a field that comes several times, as ticked boxes do, get a bar between them."""
    request, fields = visit.request, dict[str, list[str]]()
    settings = request.app.state.settings
    if takes_files:
        allow_upload(request)
    most_files, most_bytes = (
        (MOST_FILES, settings.most_upload_bytes) if takes_files else (0, settings.most_body_bytes)
    )
    async with request.form(max_files=most_files, max_fields=MOST_FIELDS, max_part_size=most_bytes) as form:
        for name, value in form.multi_items():
            if isinstance(value, str):
                fields.setdefault(name, []).append(value.strip())
            elif value.filename:  # A browser sends a nameless one if none is chosen.
                visit.files.append(Upload(file_name(value.filename), await value.read()))
    visit.form = {name: "|".join(values) for name, values in fields.items()}
    if any("\0" in value for value in visit.form.values()):
        raise Refusal("The form has a NUL character in it.")


def add_assets(app: FastAPI) -> None:
    """They were read at the start, so no request names a file. Their addresses change with their content."""

    async def endpoint(name: str) -> Response:
        if name not in ASSETS:
            raise HTTPException(404, "There is no such file.")
        kept = {"Cache-Control": "max-age=31536000, immutable"}
        return Response(ASSETS[name], headers=kept, media_type=_MEDIA_TYPES[Path(name).suffix])

    app.add_api_route("/static/{name}", endpoint, include_in_schema=False)


def add_missing_page(app: FastAPI) -> None:
    """A browser gets a page for an unknown address. Programs still get problem+json."""
    as_problem: Any = app.exception_handlers[HTTPException]

    def missing(visit: Visit, **_: str) -> Response:
        return render(visit, "problem", 404, message="The console has no page at this address.")

    async def handler(request: Request, error: Exception) -> Response:
        if "text/html" in request.headers.get("accept", "") and not request.url.path.startswith("/api/"):
            return await _answer(request, Page("", missing))
        answer: Response = await as_problem(request, error)
        return answer

    app.add_exception_handler(404, handler)
