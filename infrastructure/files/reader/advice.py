"""What to tell someone whose header fits no kind of file."""

from infrastructure.files.reader.grid import Record
from infrastructure.files.reader.headings import is_date
from infrastructure.files.reader.matching import Match
from infrastructure.files.reader.synonyms import SYNONYMS, key, keys
from infrastructure.files.reader.wording import listed, quote

_WEIGHTS = keys("weight, weight %, weights, vekt, vekt %, andel, % weight")
_ADJUSTED = keys("adj close, adjusted close, justert sluttkurs")


def advice(match: Match, head: list[Record]) -> str:
    cells = [cell.strip() for cell in match.header.cells if cell.strip()]
    return f"the header ({listed(map(quote, cells))}) fits no kind of file. {_advice(match, cells, head)}"


def _advice(match: Match, cells: list[str], head: list[Record]) -> str:
    headers = set(map(key, cells))
    if any(map(is_date, cells)):
        if sum(map(is_date, cells)) > 2:
            return "Its dates run across the columns. Turn the table, so that each row is a day."
        return "It looks like a row of data. Add a first row that names the columns."
    has_names = headers.intersection(keys(f"security, {SYNONYMS['security']}"))
    if has_names and headers.intersection(_WEIGHTS) and "shares" not in match.places:
        return (
            "It has weights, and no shares. Holdings are given in shares; weights go in a file of "
            "compositions, with the columns index, effective_date, security and weight."
        )
    if "last" in match.missing and (adjusted := [cell for cell in cells if key(cell) in _ADJUSTED]):
        return (
            f"Its only prices, {quote(adjusted[0])}, are back-adjusted, and a ledger takes raw ones. Export "
            f"those, or take these as they are with --map last={quote(adjusted[0])}."
        )
    if "last" in match.layout.columns and list(match.places) == ["date"] and len(head[-1].cells) > 1:
        return (
            "If each column holds a security's prices, head it with the ticker or ISIN, and put the dates "
            "first. Otherwise say which column to read, with --map last=HEADER, and whose prices they are, "
            "with --security."
        )
    if not (match.missing and match.places):
        return "None of its columns is one of ours. Name them in the first row, or with --map COLUMN=HEADER."
    message = f"The nearest is {match.layout.name}, which also needs {listed(match.missing)}."
    if hints := [header for header in match.ignored() if header.endswith("?)")]:
        message += f" It does not know {listed(hints)}."
    if match.ignored():
        message += f" Rename or add the columns, or say which to read with --map {match.missing[0]}=HEADER."
    else:
        message += f" Add {'them' if match.missing[1:] else 'that column'}."
    if "security" in match.missing and match.layout.name in ("prices", "dividends", "actions"):
        message += (
            " If the file is for one security, name it with --security, or name the file for its ticker."
        )
    return message
