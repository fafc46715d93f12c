"""Dropping files. From the preview to its confirmation they travel in the page: no server keeps them."""

import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
from fastapi import Response

from commands.receipt import Receipt
from domain.values import Refusal
from indexledger.ledger import Ledger
from indexledger.web.bodies import file_name
from indexledger.web.console.changing import TODAY, Change, carry_out, filled_in, write_options
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.visit import Visit
from indexledger.web.problems import status_of
from indexledger.web.uploads import read_options
from infrastructure.files.reader import ReadOptions, Upload

_CHOICES = {"date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma")}
_SWITCHES = ("skip_unknown", "skip_unusable", "unadjust")


def _packed(files: Sequence[Upload]) -> str:
    return urlsafe_b64encode(zlib.compress(msgspec.msgpack.encode(files))).decode()


def _unpacked(text: str, most_bytes: int) -> list[Upload]:
    try:
        packed = zlib.decompressobj().decompress(urlsafe_b64decode(text), most_bytes)
        files = msgspec.msgpack.decode(packed, type=list[Upload])
    except (ValueError, zlib.error, msgspec.DecodeError):
        raise Refusal("The files of the preview did not come back whole. Choose them again.") from None
    return [Upload(file_name(each.name), each.content) for each in files]


def _reading(given: Mapping[str, str]) -> ReadOptions:
    for name, choices in _CHOICES.items():
        if given.get(name, choices[0]) not in choices:
            raise Refusal(
                f'{name.replace("_", " ")} "{given[name][:80]}" is not one of {", ".join(choices)}.'
            )
    chosen: dict[str, Any] = {name: given.get(name) for name in (*_CHOICES, "encoding", "sheet", "security")}
    return read_options([each.strip() for each in given.get("map", "").split(",") if each.strip()], **chosen)


def _form(
    visit: Visit, values: Mapping[str, str], files: Sequence[Upload], refusal: Refusal | None
) -> Response:
    status = status_of(refusal) if refusal else 200
    return render(visit, "import", status, values=values, files=files, refusal=refusal and str(refusal))


def form(visit: Visit) -> Response:
    return _form(visit, {name: "1" for name in ("correct",) if name in visit.query}, (), None)


def record(visit: Visit) -> Response:
    given, options, files = filled_in(visit), write_options(visit), visit.files
    options["correct"] = "correct" in given
    if files:
        given["kept"] = _packed(files)
    elif "kept" in given:
        files = _unpacked(given["kept"], visit.request.app.state.settings.most_upload_bytes)

    def write(ledger: Ledger, dry_run: bool) -> Receipt:
        if not files:
            raise Refusal("Choose at least one file.")
        switches: dict[str, Any] = {name: name in given for name in _SWITCHES}
        return ledger.import_files(
            *files, read=_reading(given), **switches, **(options | {"dry_run": dry_run})
        )

    names = files[0].name if len(files) == 1 else f"{len(files)} files"
    change = Change(
        heading=f"What {names} would record",
        done=f"{names} {'is' if len(files) == 1 else 'are'} recorded",
        button="Record the files" if len(files) > 1 else "Record the file",
        write=write,
        fields=given,
        form=lambda refusal: _form(visit, given, files, refusal),
    )
    return carry_out(visit, change)


PAGES = (
    Page("/import", form, "operator"),
    Page("/import", record, "operator", TODAY, "writes", takes_files=True),
)
