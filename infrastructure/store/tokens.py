"""Access tokens. They are no part of the record: no event, export or rebuild touches them."""

import secrets
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any, Literal, get_args

import sqlalchemy as sa

from commands.text import plain_text
from domain.values import NotFound, Refusal

Role = Literal["reader", "operator", "approver"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""

_COLUMNS = ("id", "sha256", "owner", "role", "created_at", "revoked_at")
_tokens = sa.table("access_tokens", *map(sa.column, _COLUMNS))
_BY_HASH = sa.select(_tokens).where(_tokens.c.sha256 == sa.bindparam("hash"), _tokens.c.revoked_at.is_(None))


@dataclass(frozen=True, slots=True)
class Token:
    id: str
    owner: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


def _hashed(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow or salted hash would add nothing.
    return sha256(secret.encode(errors="replace")).hexdigest()


def _token(row: sa.Row[Any]) -> Token:
    revoked = row.revoked_at and datetime.fromisoformat(row.revoked_at)
    return Token(row.id, row.owner, row.role, datetime.fromisoformat(row.created_at), revoked)


def create(connection: sa.Connection, owner: str, role: Role) -> str:
    """Returns the secret, which is not kept. Its middle part is the token's id."""
    if role not in ROLES:
        raise Refusal(f'role "{role}" is not one of {", ".join(ROLES)}.')
    try:
        owner = plain_text(owner.strip())
    except ValueError as error:
        raise Refusal(f"The token's owner {error}.") from None
    id = secrets.token_hex(5)
    secret, now = f"ixl_{id}_{secrets.token_hex(32)}", datetime.now(UTC).isoformat(timespec="microseconds")
    connection.execute(
        _tokens.insert().values(id=id, sha256=_hashed(secret), owner=owner, role=role, created_at=now)
    )
    return secret


def listed(connection: sa.Connection) -> list[Token]:
    return [_token(row) for row in connection.execute(sa.select(_tokens).order_by(_tokens.c.created_at))]


def find(connection: sa.Connection, secret: str) -> Token | None:
    row = connection.execute(_BY_HASH, {"hash": _hashed(secret)}).first()
    return _token(row) if row else None


def revoke(connection: sa.Connection, id: str) -> Token:
    """`id` may be the whole secret, for one that has leaked. No message repeats it."""
    id = id.split("_")[1] if id.startswith("ixl_") else id
    if id not in {token.id for token in listed(connection)}:
        raise NotFound(f'There is no token "{id[:10]}". `indexledger tokens` lists them.')
    now, own = datetime.now(UTC).isoformat(timespec="microseconds"), _tokens.c.id == id
    connection.execute(_tokens.update().where(own, _tokens.c.revoked_at.is_(None)).values(revoked_at=now))
    return _token(connection.execute(sa.select(_tokens).where(own)).one())
