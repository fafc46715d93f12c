"""The revisions of each day's published set, in a folder."""

import datetime as dt
import os
import re
import shutil
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import msgspec

from domain.values import Refusal
from infrastructure.files.published import MANIFEST, PublishedSet, SetManifest
from infrastructure.signing.sets import is_signed_by

Outcome = Literal["written", "unchanged", "dry run"]


@dataclass(frozen=True, slots=True)
class Publication:
    date: dt.date
    revision: int
    folder: str
    outcome: Outcome
    position: int
    hash: str
    files: int
    remarks: str | None
    """The manifest's notes, on what is still provisional."""


def place(
    new: PublishedSet, folder: Path, hash_at: Callable[[int], str | None], dry_run: bool = False
) -> Publication:
    """Make it the day's next revision, unless the latest has it already. No revision is ever changed."""
    day = new.manifest.date
    try:
        while True:
            revisions = _revisions(folder, day)
            if same := _same_revision(new, revisions, hash_at):
                number, manifest = same
                return _publication(manifest, number, revisions[number], "unchanged")
            number = max(revisions, default=0) + 1
            target = folder / f"{day}-r{number}"
            if dry_run or _write_whole(target, new.files):
                return _publication(new.manifest, number, target, "dry run" if dry_run else "written")
    except OSError as error:
        raise Refusal(f"{folder} cannot be written: {error.strerror}. Nothing is published.") from None


def _publication(manifest: SetManifest, number: int, path: Path, outcome: Outcome) -> Publication:
    head, notes = (manifest.position, manifest.hash), " ".join(manifest.notes) or None
    return Publication(manifest.date, number, str(path), outcome, *head, len(manifest.files), notes)


def _revisions(folder: Path, day: dt.date) -> dict[int, Path]:
    named = (re.fullmatch(rf"{day}-r([1-9][0-9]*)", path.name) for path in folder.glob(f"{day}-r*"))
    return dict(sorted((int(found[1]), folder / found[0]) for found in named if found))


def _same_revision(
    new: PublishedSet, revisions: dict[int, Path], hash_at: Callable[[int], str | None]
) -> tuple[int, SetManifest] | None:
    """The revision that makes a new one needless. A damaged one does not."""
    readable = {number: found for number, path in revisions.items() if (found := _manifest_in(path))}
    if not readable:
        return None
    last, position = max(readable), new.manifest.position
    latest = readable[last]
    if hash_at(latest.position) != latest.hash:
        raise Refusal(
            f"{revisions[last]} was not published from this ledger: its hash at position {latest.position} "
            "is not in the log. Check --db, or name another folder."
        )
    is_older = position < latest.position
    for number in sorted(readable, reverse=True) if is_older else {max(revisions)} & {last}:
        if _holds(revisions[number], readable[number], new):
            return number, readable[number]
    if is_older:
        raise Refusal(
            f"{revisions[last]} is from position {latest.position}. A set from position {position} would "
            "pass for a correction of it. Name another folder."
        )
    return None


def _manifest_in(path: Path) -> SetManifest | None:
    try:
        manifest = msgspec.json.decode((path / MANIFEST).read_bytes(), type=SetManifest)
    except (FileNotFoundError, NotADirectoryError, msgspec.DecodeError, UnicodeDecodeError):
        return None
    return manifest if 0 < manifest.position < 2**63 else None


def _holds(path: Path, manifest: SetManifest, new: PublishedSet) -> bool:
    return (
        all(each in manifest.files for each in new.manifest.files)
        and all((path / name).is_file() for name in new.files)
        and all((path / each.name).read_bytes() == new.files[each.name] for each in new.manifest.files)
        and (new.key is None or is_signed_by(path, new.key))
    )


def _write_whole(target: Path, files: Mapping[str, bytes]) -> bool:
    """The files are on the disk before their folder has its name. False if another took the name first."""
    partial = target.with_name(f".{target.name}.{uuid.uuid4().hex}.partial")
    partial.mkdir(parents=True)
    try:
        for name, content in files.items():
            with (partial / name).open("wb") as out:
                out.write(content)
                out.flush()
                os.fsync(out.fileno())
        _sync(partial)
        try:
            partial.rename(target)
        except OSError:
            if target.exists():
                return False
            raise
        _sync(target.parent)
        return True
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _sync(folder: Path) -> None:
    if os.name == "posix":  # Elsewhere a folder cannot be opened.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
