"""A day's published set as bytes, with its manifest."""

import datetime as dt
import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256

import msgspec

from infrastructure.files.writing import workbook_bytes, write_csv
from infrastructure.signing.heads import NOTE, sign_head
from infrastructure.signing.notes import PublicKey, Signer
from projections.queries.publishing.day_set import DaySet

MANIFEST, WORKBOOK = "manifest.json", "workbook.xlsx"
KIND = "indexledger published set"


@dataclass(frozen=True, slots=True)
class PublishedFile:
    name: str
    bytes: int
    sha256: str
    rows: int | None


@dataclass(frozen=True, slots=True)
class SetManifest:
    """It has no time and no revision: all of it follows from the date and the position."""

    kind: str
    format: int
    date: dt.date
    opening_date: dt.date
    position: int
    hash: str
    files: list[PublishedFile]
    notes: list[str]


@dataclass(frozen=True, slots=True)
class PublishedSet:
    manifest: SetManifest
    files: Mapping[str, bytes]
    """By name, with the manifest last."""
    key: PublicKey | None = None
    """The key that has signed it."""

    def signed(self, signer: Signer, known_at: dt.datetime) -> "PublishedSet":
        """The time is that of the position, so the same key too gives the same bytes."""
        *files, (_, content) = self.files.items()
        head = (self.manifest.position, self.manifest.hash, known_at, sha256(content).hexdigest())
        note = sign_head(signer, "set", *head).note.encode()
        return PublishedSet(self.manifest, {**dict(files), NOTE: note, MANIFEST: content}, signer.public)

    def zipped(self) -> bytes:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in self.files.items():
                entry = zipfile.ZipInfo(f"{self.manifest.date}/{name}")
                entry.create_system, entry.external_attr = 3, 0o644 << 16  # Else it follows the platform.
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        return packed.getvalue()


def as_files(day: DaySet, position: int, hash: str, workbook: bool) -> PublishedSet:
    files, rows = dict[str, bytes](), dict[str, int]()
    for name, table in day.tables.items():
        write_csv(text := io.StringIO(), *table)
        files[f"{name}.csv"], rows[f"{name}.csv"] = text.getvalue().encode(), len(table.rows)
    if workbook:
        files[WORKBOOK] = workbook_bytes(day.tables, dt.datetime.combine(day.date, dt.time()))
    listed = [PublishedFile(name, len(c), sha256(c).hexdigest(), rows.get(name)) for name, c in files.items()]
    manifest = SetManifest(KIND, 1, day.date, day.opening_date, position, hash, listed, day.notes)
    files[MANIFEST] = msgspec.json.format(msgspec.json.encode(manifest)) + b"\n"
    return PublishedSet(manifest, files)
