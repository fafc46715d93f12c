"""Lays out any event's payload as facts and tables, with tickers for the securities' numbers."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from indexledger.web.console.wording import spaced

MOST_ROWS, MOST_CHARACTERS = 500, 100_000
_KEYWORDS = ("type", "kind", "method", "holder_type", "model", "of")
_NUMBER = re.compile(r"-?[\d.]*")

Row = dict[str, str]


@dataclass
class Payload:
    stored: str
    cut: bool
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: dict[str, list[Row]] = field(default_factory=dict)

    def columns(self, table: str) -> dict[str, bool]:
        """Each with whether it holds only numbers."""
        rows = self.tables[table]
        names = dict.fromkeys(name for row in rows for name in row)
        return {name: all(_NUMBER.fullmatch(row.get(name, "")) for row in rows) for name in names}


def laid_out(stored: bytes, tickers: Mapping[int, str]) -> Payload:
    text, by_security = stored.decode(), dict[str, Row]()
    payload = Payload(text[:MOST_CHARACTERS], len(text) > MOST_CHARACTERS)

    def spelled(name: str, value: object) -> str:
        if name == "rows_of" and isinstance(value, list):
            return ", ".join(spelled("security", each) for each in value)
        if name in ("security", "securities", "other") and isinstance(value, int):
            return tickers.get(value, str(value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, dict):
            return ", ".join(
                f"{spaced(key)} {said}" for key, each in value.items() if (said := spelled(key, each))
            )
        if isinstance(value, list):
            return "; ".join(spelled(name, each) for each in value)
        return "" if value is None else spaced(str(value)) if name in _KEYWORDS else str(value)

    def table(name: str, rows: list[dict[str, object]]) -> None:
        payload.cut |= len(rows) > MOST_ROWS
        payload.tables[name] = [{key: spelled(key, row[key]) for key in row} for row in rows[:MOST_ROWS]]

    def walk(name: str, value: object) -> None:
        if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
            table(name, value)
        elif not (isinstance(value, dict) and value):
            said = spelled(name.rpartition(" ")[2], value)
            payload.facts.append((name, said if len(said) <= 400 else f"{said[:400]}…"))
        elif all(key.isdecimal() and int(key) in tickers for key in value):
            for key, each in value.items():
                by_security.setdefault(key, {"security": tickers[int(key)]})[name] = spelled(name, each)
        elif name and all(isinstance(each, dict) for each in value.values()):
            table(name, [{"": key, **each} for key, each in value.items()])
        elif isinstance(first := value.get("securities"), list):  # Columns, as a day's prices are.
            columns = {k: v for k, v in value.items() if isinstance(v, list) and len(v) == len(first)}
            table(name, [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)])
            walk(name, {key: each for key, each in value.items() if key not in columns} or None)
        else:
            for key, each in value.items():
                walk(f"{name} {key}".strip(), each)

    content = json.loads(text)
    if isinstance(quotes := content.get("quotes"), dict) and "rows" in content:  # One for each quote.
        quotes["rows"] = content.pop("rows")
    walk("", content)
    payload.facts = [(name, said) for name, said in payload.facts if said]
    if by_security:
        payload.tables["by security"] = list(by_security.values())
    return payload
