"""The ledger's messages speak of columns and flags. On a page they are put in plain words."""

import re
from functools import cache
from typing import Literal, get_args, get_origin

from markupsafe import Markup, escape

from commands.fields import plain_type
from indexledger.api.commands import COMMANDS

_NAMES = {
    "ex date": "ex-date",
    "cut off": "cut-off",
    "spin off": "spin-off",
    "nok": "NOK",
    **{name: name.upper() for name in ("isin", "gics", "vwap", "vps", "eea", "xd", "sha256")},
}
_NAME = re.compile(rf"\b({'|'.join(_NAMES)})\b")
_ALONE = re.compile(r"""(?<![\w./"“-])([a-z]+(?:_[a-z]+)+|isin|gics|vwap|eea)(?![\w/-]|\.\w)""")
_PHRASES = [
    (re.compile(r"\bnew_shares ([\d.]+), old_shares ([\d.]+)"), r"\1 new for \2 old"),
    (re.compile(r"Give the ids of the findings, or --date\..*"), "Tick a finding, or name a whole day."),
    (re.compile(r" Give it with --reason\."), ""),
    (
        re.compile(r"repeat the command with --correct and --reason"),
        "tick “This is a correction” and give a reason",
    ),
    (re.compile(r" Mend each, or accept those that are true with `[^`]+`\."), " Mend or accept each."),
]


def spaced(name: str) -> str:
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower()
    return _NAME.sub(lambda found: _NAMES[found[0]], apart)


def words(name: str) -> str:
    """ReviewHeld, rights_issue and new_isin become "Review held", "Rights issue" and "New ISIN"."""
    apart = spaced(name)
    return apart[:1].upper() + apart[1:]


@cache
def _our_names() -> frozenset[str]:
    """Only these are reworded, so that a user's own id or remark stays as it was written."""
    names = set[str]()
    for spec in COMMANDS:
        names |= {spec.kind.type_name()} if spec.kind else set()
        for name, field in spec.model.model_fields.items():
            kind = plain_type(field.annotation)
            names |= {name, *(get_args(kind) if get_origin(kind) is Literal else ())}
    return frozenset(names)


def rephrased(message: str) -> str:
    for phrase, instead in _PHRASES:
        message = phrase.sub(instead, message)
    return message


def plain(message: str) -> str:
    parts = re.split(r"(`[^`]+`)", rephrased(message))
    parts[::2] = (
        _ALONE.sub(lambda found: spaced(found[0]) if found[0] in _our_names() else found[0], part)
        for part in parts[::2]
    )
    return "".join(parts)


def as_written(message: str) -> Markup:
    """The ledger's messages put commands between backticks."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


def prose(message: str) -> Markup:
    return as_written(plain(message))
