"""The signed heads that a ledger keeps, and holding its log against them."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from hashlib import sha256

import sqlalchemy as sa

from domain.trading_day.events import DayClosed
from domain.values import Refusal, VerificationFailed
from infrastructure.signing.heads import Purpose, SignedHead, read_head, sign_head
from infrastructure.signing.notes import PublicKey, Signer, UnknownSigner
from projections.log import Log
from projections.positions import end_of_command
from projections.tables import commands, event_index

_heads = sa.table(
    "signed_heads", sa.column("sha256"), sa.column("position", sa.BigInteger), sa.column("note")
)
_CLOSES = sa.select(end_of_command(event_index.c.position)).where(event_index.c.topic == DayClosed.topic)
_VOUCH = "Once you have checked the ledger, `indexledger sign-head` vouches for it."


def keep(connection: sa.Connection, head: SignedHead) -> None:
    name = sha256(head.note.encode()).hexdigest()
    if not connection.scalar(sa.select(sa.exists().where(_heads.c.sha256 == name))):
        connection.execute(_heads.insert().values(sha256=name, position=head.position, note=head.note))


def sign(
    connection: sa.Connection, signer: Signer, purpose: Purpose, position: int, moment: datetime
) -> SignedHead:
    if not (hashed := Log(connection).hash_at(position)):
        raise Refusal("The ledger has no events, so there is nothing to sign.")
    keep(connection, head := sign_head(signer, purpose, position, hashed, moment))
    return head


def notes(connection: sa.Connection, through: int, only_last: bool = False) -> Iterator[tuple[int, str]]:
    where = _heads.c.position <= through
    if only_last:
        last = sa.select(sa.func.max(_heads.c.position)).where(where)
        where = _heads.c.position == last.correlate(None).scalar_subquery()
    rows = connection.execute(sa.select(_heads.c.position, _heads.c.note).where(where))
    return iter(sorted((position, str(note)) for position, note in rows))


def gaps(connection: sa.Connection, signer: Signer | None, position: int) -> tuple[str, ...]:
    """What the person who closes should hear now, and not first from an auditor."""
    signed = connection.scalar(sa.select(sa.func.max(_heads.c.position))) or 0
    if not signer:
        unsigned = (
            f"This close is not signed, as earlier ones are: INDEXLEDGER_SIGNING_KEY is not set. {_VOUCH}"
        )
        return (unsigned,) if signed else ()
    own = sa.select(commands.c.first_position).where(commands.c.position == position).scalar_subquery()
    between = event_index.c.position.between(signed + 1, own - 1)
    if missed := connection.scalar(_CLOSES.where(between).limit(1)):
        return (f"The close at position {missed} is not signed, so `verify --key` will fail. {_VOUCH}",)
    return ()


def check(connection: sa.Connection, keys: Sequence[PublicKey], kept: Sequence[str], last: int) -> int:
    """Returns how many signed heads hold. The chain and the projections are known to be sound."""
    heads, others = [read_head(note, keys, "The kept signed head") for note in kept], set[str]()
    for position, note in notes(connection, last):
        try:
            heads.append(read_head(note, keys, f"The signed head at position {position}"))
        except UnknownSigner as error:  # A key that is retired, or no longer trusted, counts for nothing.
            others.update(error.signers)
    log = Log(connection)
    for head in heads:
        if head.position > last or log.hash_at(head.position) != head.hash:
            raise VerificationFailed(
                f"{head.key} signed the hash {head.hash} for position {head.position} at "
                f"{head.time.isoformat()}, and the log through position {last} does not have it there. The "
                "log has been cut short or rewritten, or the signed head is from another ledger."
            )
    hint = f" It also has heads signed by {', '.join(sorted(others))}, which you did not give." * bool(others)
    covered = max((head.position for head in heads), default=0)
    if covered < last:
        raise VerificationFailed(_uncovered(connection, covered, last) + hint)
    # The next close signs whatever log it finds, so it cannot stand in for a signature that is gone.
    vouched = max((head.position for head in heads if head.purpose == "vouch"), default=0)
    closes = set(connection.scalars(_CLOSES.where(event_index.c.position.between(vouched + 1, last))))
    if unsigned := closes - {head.position for head in heads if head.purpose == "close"}:
        raise VerificationFailed(
            f"The close at position {min(unsigned)} has no signature by these keys: it was made without "
            f"them, or its signature was removed. {_VOUCH}{hint}"
        )
    return len({head.note for head in heads})


def _uncovered(connection: sa.Connection, covered: int, last: int) -> str:
    c = commands.c
    rows = connection.execute(
        sa.select(commands).where(c.position.between(covered + 1, last)).order_by(c.position).limit(11)
    ).all()
    named = [f"{_span(r.first_position, r.position)}: {r.name} by {r.actor} at {r.recorded_at}" for r in rows]
    rest = f"`--known-at {covered}` verifies the signed part. " if covered else ""
    return "\n".join(
        [
            f"No signature covers {_span(covered + 1, last)}.",
            *(f"  {each}" for each in named[:10]),
            *["  and more"] * (len(rows) > 10),
            f"`indexledger events --after {covered}` shows what was recorded. {rest}"
            "The next close or `sign-head` covers the rest.",
        ]
    )


def _span(first: int, last: int) -> str:
    return f"position {first}" if first == last else f"positions {first} to {last}"
