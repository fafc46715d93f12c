"""The log as a folder of files: the backup, and the way from one database to another."""

import os
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import Annotated, Literal
from uuid import UUID

import msgspec
import sqlalchemy as sa

from domain.values import Refusal, VerificationFailed
from infrastructure.signing.heads import NOTE, SignedHead, claimed_head, sign_head
from infrastructure.signing.key_files import read_text
from infrastructure.signing.notes import Signer
from infrastructure.store import signed_heads
from infrastructure.store.chain import ChainCheck, ChainedEvent, stored_links
from infrastructure.store.schema import FORMAT
from infrastructure.store.verification import replaying
from projections.log import PAGE, Log, event_hashes, events
from projections.progress import Progress
from projections.projector import rebuild

EVENTS, MANIFEST = "events.jsonl", "manifest.json"
HEADS = "signed_heads.jsonl"
_Count = Annotated[int, msgspec.Meta(ge=1, le=2**62)]


@dataclass(frozen=True, slots=True)
class Manifest:
    kind: Literal["indexledger log"]
    format: int
    events: int
    position: int
    hash: str


class _Line(msgspec.Struct):
    position: _Count
    originator_id: UUID
    originator_version: _Count
    topic: str
    hash: str
    state: msgspec.Raw
    """Last, and byte for byte as it is stored, so that anyone can cut it out and hash it."""


def export(
    connection: sa.Connection,
    folder: Path,
    through: int | None,
    progress: Progress,
    signer: Signer | None,
    now: datetime,
) -> Manifest:
    """The manifest is written last, so a folder that has one is whole."""
    chain, last = ChainCheck(), through or Log(connection).last_position()

    def lines() -> Iterator[bytes]:
        for link, hashed in chain.follow(stored_links(connection, through)):
            yield msgspec.json.encode(_Line(*link[:4], hashed, msgspec.Raw(link.state))) + b"\n"
            progress("Exporting", link.position, last)

    try:
        if taken := next(
            (name for name in (EVENTS, HEADS, NOTE, MANIFEST) if (folder / name).exists()), None
        ):
            raise Refusal(f"{folder} already has a file {taken}. Name a new folder.")
        folder.mkdir(parents=True, exist_ok=True)
        _write_whole(folder / EVENTS, lines())
        manifest = Manifest("indexledger log", FORMAT, chain.events, chain.position, chain.hash)
        content = msgspec.json.format(msgspec.json.encode(manifest)) + b"\n"
        if notes := [note for _, note in signed_heads.notes(connection, chain.position)]:
            _write_whole(folder / HEADS, (msgspec.json.encode(note) + b"\n" for note in notes))
        if signer:
            head = sign_head(signer, "export", chain.position, chain.hash, now, sha256(content).hexdigest())
            _write_whole(folder / NOTE, [head.note.encode()])
        _write_whole(folder / MANIFEST, [content])
    except OSError as error:
        raise Refusal(f"{folder} cannot be written: {error.strerror}.") from None
    return manifest


def _write_whole(path: Path, parts: Iterable[bytes]) -> None:
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as out:
            out.writelines(parts)
            out.flush()
            os.fsync(out.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        manifest = msgspec.json.decode(path.read_bytes().removeprefix(BOM_UTF8), type=Manifest)
    except OSError as error:
        raise Refusal(
            f"{path} cannot be read: {error.strerror}. Name a folder that `export` wrote."
        ) from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise Refusal(f"{path} is not the manifest of an export: {error}.") from None
    if manifest.format > FORMAT:
        raise Refusal(
            f"{folder} was written by a newer release (format {manifest.format}). Upgrade to read it."
        )
    return manifest


def restore(
    connection: sa.Connection, folder: Path, manifest: Manifest, kept: str | None, progress: Progress
) -> None:
    """The caller holds the write lock, and commits."""
    if position := Log(connection).last_position():
        raise Refusal(f"The ledger is not empty: it is at position {position}. Name a new one with --db.")
    chain = ChainCheck(kept)
    links = chain.follow(_read_links(folder / EVENTS))
    while page := list(islice(links, PAGE)):
        connection.execute(
            events.insert(), [dict(zip(events.c.keys(), link, strict=True)) for link, _ in page]
        )
        connection.execute(
            event_hashes.insert(), [{"position": link.position, "hash": h} for link, h in page]
        )
        progress("Restoring", chain.position, manifest.position)
    if (chain.events, chain.position, chain.hash) != (manifest.events, manifest.position, manifest.hash):
        raise VerificationFailed(
            f"{folder / EVENTS} has {chain.events:,} events and ends at position {chain.position} with the "
            f"hash {chain.hash}. The manifest says {manifest.events:,}, {manifest.position} and "
            f"{manifest.hash}."
        )
    for head in _read_heads(folder):
        if head.position and Log(connection).hash_at(head.position) != head.hash:
            raise VerificationFailed(
                f"{folder} has a signed head for position {head.position} that its events do not give. "
                "They have been cut short or rewritten, or the signed head is from another export."
            )
        if head.position:
            signed_heads.keep(connection, head)
    with replaying():
        rebuild(connection, progress)


def _read_heads(folder: Path) -> Iterator[SignedHead]:
    """Their signatures are for `verify --key` to check."""
    if (path := folder / HEADS).exists():
        try:
            notes = msgspec.json.Decoder(str).decode_lines(path.read_bytes().removeprefix(BOM_UTF8))
        except OSError as error:
            raise Refusal(f"{path} cannot be read: {error.strerror}.") from None
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise VerificationFailed(f"{path} is not a list of signed heads: {error}.") from None
        yield from (claimed_head(note, f"{path} line {number}") for number, note in enumerate(notes, 1))
    if (path := folder / NOTE).exists():
        yield claimed_head(read_text(path, "The signed head"), str(path))


def _read_links(path: Path) -> Iterator[tuple[ChainedEvent, str]]:
    decoder, number = msgspec.json.Decoder(_Line), 0
    try:
        with path.open("rb") as lines:
            for number, text in enumerate(lines, 1):  # noqa: B007
                if text.strip():
                    line = decoder.decode(text.removeprefix(BOM_UTF8))
                    head = (line.position, line.originator_id, line.originator_version, line.topic)
                    yield ChainedEvent(*head, bytes(line.state)), line.hash
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise VerificationFailed(f"{path} line {number} is not an event: {error}.") from None
