"""Keys and notes in files. The private key is never in the database, and in no message."""

import os
from pathlib import Path

from domain.values import Refusal
from infrastructure.signing.notes import LONGEST_NOTE, PRIVATE, Signer


def read_text(path: Path, what: str) -> str:
    """A mail program or an editor may have added a byte order mark, or changed the ends of lines."""
    if PRIVATE in str(path):
        raise Refusal(f"{what} must be the name of a file, and not a private key itself.")
    try:
        with path.expanduser().open("rb") as file:
            content = file.read(LONGEST_NOTE)
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise Refusal(f"{what} {path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{what} {path} is not UTF-8 text.") from None
    return text.replace("\r\n", "\n").strip() + "\n"


def public_keys(given: list[str]) -> list[str]:
    """Each is a public key itself, or a file with one on each line."""
    keys = []
    for each in given:
        if each.count("+") >= 2 and not os.path.exists(each):  # noqa: PTH110  It takes a name of any length.
            keys.append(each)
        else:
            keys += read_text(Path(each), "The key file").split() or [""]
    return keys


def load_signer(path: str) -> Signer:
    if signer := Signer.parse(read_text(Path(path), "The signing key")):
        return signer
    raise Refusal(f"{path} is not a private key. Name the file that `create-key` wrote, and not its .pub.")


def create_key(name: str, file: str | os.PathLike[str]) -> str:
    """Write a new private key to `file`, and its public half to `file`.pub. Returns the public one."""
    signer, path = Signer.generate(name), Path(file).expanduser()
    public, public_key = Path(f"{path}.pub"), str(signer.public)
    if taken := next((each for each in (path, public) if os.path.lexists(each)), None):
        raise Refusal(f"{taken} exists already, and a key is never overwritten. Name a new file.")
    try:
        for each, text, mode in ((path, signer.secret(), 0o600), (public, public_key, 0o644)):
            with os.fdopen(os.open(each, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as out:
                out.write(f"{text}\n".encode())
                out.flush()
                os.fsync(out.fileno())
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}.") from None
    return public_key
