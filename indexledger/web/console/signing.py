"""Signing in with a token, and out."""

import re

from fastapi import HTTPException, Response
from fastapi.responses import RedirectResponse

from indexledger.web import access
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.visit import Visit

_OWN_PAGE = re.compile(r"/(?!/)[\w\-.~%/?=&+]*", re.ASCII)


def _back(visit: Visit) -> str:
    """Where to go afterwards. Only a page of this server will do."""
    asked = visit.form.get("back") or visit.query.get("back", "")
    return asked if _OWN_PAGE.fullmatch(asked) else visit.url()


def form(visit: Visit) -> Response:
    return render(visit, "sign_in", back=_back(visit), why=None, refused=False)


def sign_in(visit: Visit) -> Response:
    response = RedirectResponse(_back(visit), 303)
    try:
        access.sign_in(visit.request, response, visit.form.get("token", ""))
    except HTTPException as error:
        return render(visit, "sign_in", error.status_code, back=_back(visit), why=error.detail, refused=True)
    return response


def sign_out(visit: Visit) -> Response:
    response = RedirectResponse(_back(visit), 303)
    access.sign_out(visit.request, response)
    return response


PAGES = (
    Page("/sign-in", form, None),
    Page("/sign-in", sign_in, None, "/sign-in"),
    Page("/sign-out", sign_out, None, "/"),
)
