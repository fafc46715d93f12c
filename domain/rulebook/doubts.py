"""Rulebooks that can be used, but may not say what was meant."""

import tomllib
from collections.abc import Iterator

from domain.rulebook.model import Rulebook
from domain.values import percent


def rulebook_doubts(name: str, text: str | None, rules: Rulebook) -> Iterator[str]:
    """`text` is the user's own TOML, which has been read as `rules`."""
    own = tomllib.loads(text or "")
    given, capping = own.get("capping") or {}, rules.capping
    if capping and capping.first_group and "limit" in given and "first_group" not in given:
        yield (
            f"The rulebook {name} sets capping.limit to {percent(capping.limit)}, but from "
            f'"{own["extends"]}" it keeps a limit of {percent(capping.highest)} for the largest. To hold '
            f"every member to {percent(capping.limit)}, add first_group = false under [capping]."
        )
