"""The kinds of warning, and which weigh most."""

import re
from collections.abc import Sequence
from itertools import chain, repeat

from domain.values.finding import FINDING_KINDS

_WEIGHTIEST = ("open-item", *FINDING_KINDS[:-1], "back-filled-split")
_QUOTED = re.compile(r'"[^"]*"|`[^`]*`')
_PLAIN_WORD = re.compile(r"(?<!\S)[A-Z]?[a-z]+(?=[,.:]?(?:\s|$))")
MOST_WORDS = 12


def kind_by_wording(warning: str) -> str:
    """Its first words, less names, dates and numbers."""
    return " ".join(_PLAIN_WORD.findall(_QUOTED.sub("", warning))[:MOST_WORDS]).lower() or "other"


def grouped(warnings: Sequence[str], kinds: Sequence[str], weights: Sequence[float]) -> dict[str, list[str]]:
    """What may move a figure comes first. Other kinds follow in the order in which they arose."""

    def rank(entry: tuple[str, str, float]) -> tuple[int, float]:
        _, kind, weight = entry
        return (_WEIGHTIEST.index(kind), -weight) if kind in _WEIGHTIEST else (len(_WEIGHTIEST), 0)

    groups: dict[str, list[str]] = {}
    entries = zip(warnings, chain(kinds, repeat("other")), chain(weights, repeat(0)), strict=False)
    for warning, kind, _ in sorted(entries, key=rank):
        groups.setdefault(kind, []).append(warning)
    return groups
