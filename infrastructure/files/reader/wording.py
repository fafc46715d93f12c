"""Puts a file's own text into a message."""

from collections.abc import Iterable

LONGEST_QUOTED = 60
MOST_LISTED = 20


def quote(text: str) -> str:
    """Shortened, and with control characters spelled out, so that a file cannot garble the terminal."""
    shown = "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text[:LONGEST_QUOTED])
    return f'"{shown}..."' if len(text) > LONGEST_QUOTED else f'"{shown}"'


def listed(items: Iterable[str], last_joint: str = "and") -> str:
    shown = list(items)
    if len(shown) > MOST_LISTED:
        shown[MOST_LISTED:] = [f"{len(shown) - MOST_LISTED} more"]
    return f"{', '.join(shown[:-1])} {last_joint} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
