"""Ed25519 keys and signed notes, as c2sp.org/signed-note specifies them."""

import re
import secrets
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from types import ModuleType

from domain.values import LedgerError, Refusal, VerificationFailed

_ED25519, PRIVATE = b"\x01", "PRIVATE+KEY+"
_NAME = r"[^\s+\x00-\x1f\ud800-\udfff]+"
_BASE64 = r"(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?"
_KEY = re.compile(rf"({_NAME})\+([0-9a-f]{{8}})\+([A-Za-z0-9+/]{{44}})")
_SIGNATURE = re.compile(rf"— ({_NAME}) ({_BASE64})")
LONGEST_NOTE = 100_000


class UnknownSigner(VerificationFailed):
    """None of the keys that were given has signed the note."""

    signers: Sequence[str] = ()


def _ed25519() -> ModuleType:
    try:
        from cryptography.hazmat.primitives.asymmetric import ed25519
    except ImportError:
        raise LedgerError(
            "Signatures need the extra `signing`: pip install 'indexledger[signing]'."
        ) from None
    return ed25519


def _parts(text: str) -> tuple[str, str, bytes] | None:
    found = _KEY.fullmatch(text)
    if found and (material := b64decode(found[3])).startswith(_ED25519):
        return found[1], found[2], material[1:]
    return None


@dataclass(frozen=True)
class PublicKey:
    name: str
    material: bytes

    @property
    def id(self) -> bytes:
        return sha256(f"{self.name}\n".encode() + _ED25519 + self.material).digest()[:4]

    @property
    def label(self) -> str:
        return f"{self.name}+{self.id.hex()}"

    def __str__(self) -> str:
        return f"{self.label}+{b64encode(_ED25519 + self.material).decode()}"

    @classmethod
    def parse(cls, text: str) -> "PublicKey":
        if not isinstance(text, str):
            raise Refusal("Give the public key itself, as text: what its .pub file holds.")
        if PRIVATE in text:  # No message may repeat it.
            raise Refusal(
                "That is a private key. Keep it secret, and give the public one, from its .pub file."
            )
        parts = _parts(text.strip())
        if not parts or (key := cls(parts[0], parts[2])).id.hex() != parts[1]:
            raise Refusal(f"{text[:100]!r} is not a public key. `create-key` prints one, as NAME+ID+KEY.")
        return key

    @classmethod
    def parse_all(cls, keys: str | Sequence[str]) -> list["PublicKey"]:
        """One key, or several."""
        return [cls.parse(key) for key in ([keys] if isinstance(keys, str) else keys)]

    def has_signed(self, text: str, signature: bytes) -> bool:
        key = _ed25519().Ed25519PublicKey.from_public_bytes(self.material)
        from cryptography.exceptions import InvalidSignature

        try:
            key.verify(signature, text.encode())
        except InvalidSignature:
            return False
        return True


@dataclass(frozen=True)
class Signer:
    name: str
    seed: bytes = field(repr=False)

    @classmethod
    def generate(cls, name: str) -> "Signer":
        if not re.fullmatch(_NAME, name) or len(name) > 200:
            raise Refusal(
                f"{name[:100]!r} cannot name a key. Give at most 200 characters with no space or +, such as "
                "example.com/indices."
            )
        return cls(name, secrets.token_bytes(32))

    @classmethod
    def parse(cls, text: str) -> "Signer | None":
        parts = _parts(text.strip().removeprefix(PRIVATE)) if text.lstrip().startswith(PRIVATE) else None
        signer = cls(parts[0], parts[2]) if parts else None
        return signer if signer and parts and signer.public.id.hex() == parts[1] else None

    @property
    def public(self) -> PublicKey:
        key = _ed25519().Ed25519PrivateKey.from_private_bytes(self.seed)
        return PublicKey(self.name, key.public_key().public_bytes_raw())

    def secret(self) -> str:
        return f"{PRIVATE}{self.public.label}+{b64encode(_ED25519 + self.seed).decode()}"

    def sign(self, text: str) -> str:
        """The whole note. `text` ends with a newline."""
        signature = _ed25519().Ed25519PrivateKey.from_private_bytes(self.seed).sign(text.encode())
        return f"{text}\n— {self.name} {b64encode(self.public.id + signature).decode()}\n"


def split_note(note: str, what: str) -> tuple[str, list[tuple[str, bytes]]]:
    """The text, which is not yet to be trusted, and each signature with its key's name and id."""
    text, blank, block = note.rpartition("\n\n")
    is_text = len(note) <= LONGEST_NOTE and not re.search("[\x00-\x09\x0b-\x1f\ud800-\udfff]", note)
    lines = [_SIGNATURE.fullmatch(line) for line in block.split("\n")[:-1]] if is_text else []
    signatures = [(line[1], b64decode(line[2])) for line in lines if line and len(line[2]) > 4]
    if not (blank and block.endswith("\n") and lines and len(signatures) == len(lines)):
        raise VerificationFailed(f"{what} is not a signed note. It must be byte for byte as it was made.")
    return f"{text}\n", [(f"{name}+{signed[:4].hex()}", signed[4:]) for name, signed in signatures]


def open_note(note: str, keys: Sequence[PublicKey], what: str = "The note") -> tuple[str, PublicKey]:
    """The text, and the first of `keys` that has signed it. Other keys' signatures are passed over."""
    text, signatures = split_note(note, what)
    known = [(key, signed) for label, signed in signatures for key in keys if key.label == label]
    for key, signed in known:
        if not key.has_signed(text, signed):
            raise VerificationFailed(f"{what} is not what {key.label} signed: it has been changed.")
    if not known:
        signers = [label for label, _ in signatures]
        error = UnknownSigner(f"{what} is signed by {', '.join(signers)}, and by none of the keys given.")
        error.signers = signers
        raise error
    return text, known[0][0]
