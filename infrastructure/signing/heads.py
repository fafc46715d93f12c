"""A signed head: a note that says which hash the log had at a position, and when."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal, cast

from domain.values import VerificationFailed
from infrastructure.signing.notes import PublicKey, Signer, open_note, split_note

NOTE = "manifest.note"
"""The file that signs an export or a published set."""
Purpose = Literal["close", "export", "set", "vouch"]
_TEXT = re.compile(
    "indexledger head\npurpose (close|export|set|vouch)\nposition ([0-9]{1,18})\nhash ([0-9a-f]{64})\n"
    "time ([0-9T:.-]{26}Z)\n(?:manifest ([0-9a-f]{64})\n)?"
)


@dataclass(frozen=True, slots=True)
class SignedHead:
    position: int
    hash: str
    time: datetime
    purpose: Purpose
    """What was signed: a close, an export, a published set, or a log that a person vouched for."""
    key: str
    """The name and id of the key."""
    manifest: str | None
    """The SHA-256 of the manifest of an export or a published set."""
    note: str
    """All of the above as it is signed. This is what a client keeps."""


def sign_head(
    signer: Signer, purpose: Purpose, position: int, hash: str, time: datetime, manifest: str | None = None
) -> SignedHead:
    text = f"indexledger head\npurpose {purpose}\nposition {position}\nhash {hash}\n"
    text += f"time {time.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%fZ}\n"
    text += f"manifest {manifest}\n" if manifest else ""
    return SignedHead(position, hash, time, purpose, signer.public.label, manifest, signer.sign(text))


def read_head(note: str, keys: Sequence[PublicKey], what: str) -> SignedHead:
    text, key = open_note(note, keys, what)
    return _head(text, key.label, note, what)


def claimed_head(note: str, what: str) -> SignedHead:
    """What a note says, with no check of its signature."""
    text, signatures = split_note(note, what)
    return _head(text, signatures[0][0], note, what)


def _head(text: str, key: str, note: str, what: str) -> SignedHead:
    try:
        if found := _TEXT.fullmatch(text):
            time, purpose = datetime.fromisoformat(found[4]), cast(Purpose, found[1])
            return SignedHead(int(found[2]), found[3], time, purpose, key, found[5], note)
    except ValueError:
        pass
    raise VerificationFailed(f"{what} is a signed note, but not of a ledger's head.")
