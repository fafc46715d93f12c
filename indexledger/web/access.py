"""Who a request is from, and what it may do. `require` raises `HTTPException` with 401 or 403."""

from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from fastapi import HTTPException, Request, Response
from starlette.concurrency import run_in_threadpool

from indexledger.ledger import Ledger
from infrastructure.store.tokens import ROLES, Role

COOKIE = "indexledger_token"
_PROXIED = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")


@dataclass(frozen=True, slots=True)
class Caller:
    actor: str | None = None
    """The token's owner. None without a token."""
    role: Role | None = None
    """Without a token it is reader on loopback, and None elsewhere."""

    def has(self, role: Role) -> bool:
        return self.role is not None and ROLES.index(self.role) >= ROLES.index(role)


def ledger_of(request: Request) -> Ledger:
    ledger: Ledger = request.app.state.ledger
    return ledger


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _is_local(request: Request) -> bool:
    """A page from elsewhere can point its own name at 127.0.0.1, but the Host header then shows that name."""
    try:
        host = urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
    except ValueError:
        return False
    return is_loopback(host) and not any(header in request.headers for header in _PROXIED)


def _unauthorised(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


def refuse_cross_site(request: Request) -> None:
    """A browser sends its cookies with another site's form too. These headers are beyond a page's control."""
    if site := request.headers.get("sec-fetch-site"):
        own = site == "same-origin"
    else:
        own = request.headers.get("origin", "").partition("://")[2] == request.headers.get("host", "?")
    if not own:
        raise HTTPException(403, "This request does not come from the console's own pages.")


async def identify(request: Request) -> Caller:
    """A bearer token that is not valid is an error. Such a cookie just counts as none."""
    token = None
    if (header := request.headers.get("authorization")) is not None:
        scheme, _, secret = header.partition(" ")
        if scheme.lower() != "bearer":
            raise _unauthorised("Send the token as `Authorization: Bearer TOKEN`.")
        if not (token := await run_in_threadpool(ledger_of(request).authenticate, secret.strip())):
            raise _unauthorised("The token is unknown or revoked.")
    elif cookie := request.cookies.get(COOKIE):
        if request.method not in ("GET", "HEAD"):
            refuse_cross_site(request)
        token = await run_in_threadpool(ledger_of(request).authenticate, cookie)
    if token:
        return Caller(token.owner, token.role)
    return Caller(None, "reader" if request.app.state.open_reads and _is_local(request) else None)


async def require(request: Request, role: Role) -> Caller:
    caller = await identify(request)
    if not caller.has(role):
        if caller.actor is None:
            raise _unauthorised(
                f"This needs a token: `indexledger create-token NAME --role {role}` makes one."
            )
        raise HTTPException(403, f"This needs the role {role}, and the token's role is {caller.role}.")
    request.state.caller = caller
    return caller


def _is_over_tls(request: Request) -> bool:
    """Anyone's word will do, since it only makes the cookie stricter. Origin is the browser's own."""
    headers = request.headers
    return (
        request.url.scheme == "https"
        or headers.get("origin", "").startswith("https://")
        or "https" in headers.get("x-forwarded-proto", "").lower()
        or "proto=https" in headers.get("forwarded", "").lower().replace('"', "")
    )


def sign_in(request: Request, response: Response, secret: str) -> Caller:
    """Check a token, and have the browser keep it until it closes. It blocks, so call it from a thread."""
    refuse_cross_site(request)
    if not (token := ledger_of(request).authenticate(secret.strip())):
        raise _unauthorised("The token is unknown or revoked.")
    response.set_cookie(
        COOKIE, secret.strip(), httponly=True, samesite="strict", secure=_is_over_tls(request)
    )
    return Caller(token.owner, token.role)


def sign_out(request: Request, response: Response) -> None:
    refuse_cross_site(request)
    response.delete_cookie(COOKIE, httponly=True, samesite="strict", secure=_is_over_tls(request))
