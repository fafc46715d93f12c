"""Checks a published set with a public key alone. It needs no ledger."""

import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from hashlib import sha256
from os import PathLike
from pathlib import Path

import msgspec

from domain.values import Refusal, VerificationFailed
from infrastructure.signing.heads import NOTE, read_head
from infrastructure.signing.notes import PublicKey

_MANIFEST = "manifest.json"
_MOST_BYTES = 2**30
"""Of an unpacked set. A whole market's is a thousandth of it."""


class _File(msgspec.Struct):
    name: str
    sha256: str


class _Manifest(msgspec.Struct):
    date: date
    files: list[_File]


@dataclass(frozen=True, slots=True)
class CheckedSet:
    date: date
    position: int
    """Of two sets for one date, the one with the later position is the correction."""
    hash: str
    known_at: datetime
    key: str
    files: int


def check_set(path: str | PathLike[str], keys: str | Sequence[str]) -> CheckedSet:
    """`path` is a set's folder or its zip file. Each file must be as it was signed, and none may be added."""
    trusted = PublicKey.parse_all(keys)
    files = _read(path := Path(path))
    if _MANIFEST not in files:
        raise Refusal(f"{path} has no {_MANIFEST}. Name one set's own folder, such as 2019-05-16-r1.")
    if NOTE not in files:
        raise VerificationFailed(f"{path} has no {NOTE}: it was never signed, or its signature is removed.")
    head = read_head(files.pop(NOTE).decode(errors="replace"), trusted, str(path / NOTE))
    content = files.pop(_MANIFEST)
    if head.manifest != sha256(content).hexdigest():
        raise VerificationFailed(f"{path / _MANIFEST} is not the manifest that {head.key} signed.")
    if head.purpose != "set":
        raise Refusal(f"{path} is an export. To check it, `restore` it and run `verify --key`.")
    manifest = msgspec.json.decode(content, type=_Manifest)
    listed = {each.name: each.sha256 for each in manifest.files}
    for name in sorted({*listed, *files}):
        if name not in files or listed.get(name) != sha256(files[name]).hexdigest():
            fault = "is missing" if name not in files else "is changed" if name in listed else "is added"
            raise VerificationFailed(f"{path} is not the set that {head.key} signed: {name} {fault}.")
    return CheckedSet(manifest.date, head.position, head.hash, head.time, head.key, len(listed))


def is_signed_by(folder: Path, key: PublicKey) -> bool:
    """Whether its manifest is. The caller knows the files."""
    try:
        head = read_head((folder / NOTE).read_bytes().decode(errors="replace"), [key], NOTE)
    except VerificationFailed:
        return False
    return head.manifest == sha256((folder / _MANIFEST).read_bytes()).hexdigest()


def _read(path: Path) -> dict[str, bytes]:
    try:
        if path.is_dir():  # Hidden files, such as a file manager leaves, are no part of a set.
            shown = (each for each in path.iterdir() if not each.name.startswith("."))
            return {each.name: each.read_bytes() if each.is_file() else b"" for each in shown}
        with zipfile.ZipFile(path) as archive:
            entries = [each for each in archive.infolist() if not each.is_dir()]
            if sum(each.file_size for each in entries) > _MOST_BYTES:
                raise Refusal(f"{path} unpacks to more than any published set.")
            files = {each.filename.rpartition("/")[2]: archive.read(each) for each in entries}
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Refusal(f"{path} is neither a folder nor a sound zip file: {error}.") from None
    if len(files) < len(entries):
        raise VerificationFailed(f"{path} has two files of the same name, and a set has none.")
    return files
