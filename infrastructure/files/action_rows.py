"""Completes the rows of a list of actions that has no ids, no types, or its own words for the types."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from domain.values import Source
from infrastructure.files.import_layouts import DIVIDENDS, given_rows
from infrastructure.files.reader import Table
from infrastructure.files.reader.meaning import TYPE_WORDS
from infrastructure.files.reader.synonyms import key


def action_rows(table: Table, notices: list[str]) -> Iterator[tuple[dict[str, str], Source]]:
    if table.layout is DIVIDENDS:
        notices.append(f"{table.name}: it has no column type, so each row is read as an ordinary dividend.")
    paid: defaultdict[tuple[str, str], list[Decimal]] = defaultdict(list)
    for given, source in given_rows(table):
        if type := "dividend" if table.layout is DIVIDENDS else given.get("type"):
            given["type"] = TYPE_WORDS.get(key(type), type)
        if given.get("type") == "dividend" and "id" not in given and Decimal(given.get("amount", 0)) > 0:
            # An ordinary and an extra dividend often go ex together, and would get the same id.
            name = f"{given.get('security', '').upper()}-dividend-{given.get('ex_date')}"
            amounts = paid[name, given.get("currency", "").upper()]
            if (amount := Decimal(given["amount"])) not in amounts:
                amounts.append(amount)
            if later := amounts.index(amount):
                given["id"] = f"{name}-{later + 1}"
                notices.append(f"{source}: it is a further dividend on that day, {given['id']}. Each counts.")
        yield given, source
