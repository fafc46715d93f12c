"""Says what is wrong with a rulebook in the words of its TOML file: the key, the value and what it takes."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from msgspec import inspect

from domain.rulebook.model import Rulebook
from domain.values import spell

_WORDS = {
    inspect.BoolType: "true or false",
    inspect.DecimalType: "a number",
    inspect.DictType: "a table of numbers",
    inspect.StrType: "text in quotes",
    inspect.StructType: "a table",
}


def explain(error: str, toml: Mapping[str, object]) -> str:
    """`error` is msgspec's, which ends with the place: "... - at `$.capping.limit`"."""
    cause, _, place = error.partition(" - at `$.")
    keys = re.findall(r"[a-z_]+", place)
    table = "".join(f"{key}." for key in keys)
    kinds, value = _look_up(keys, toml)
    named = re.search("`(.*)`", cause, re.DOTALL)
    if named and cause.startswith("Object contains unknown field"):
        known = [*_fields(kinds, value), "extends"] if not keys else list(_fields(kinds, value))
        near = get_close_matches(named[1], known, 1)
        hint = f'Is it "{table}{near[0]}"?' if near else f"The keys there are {', '.join(known)}."
        return f'the key "{table}{named[1]}" is unknown. {hint}'
    if named and cause.startswith("Object missing required field"):
        wanted = _look_up([*keys, named[1]], toml)[0]
        return f'the key "{table}{named[1]}" is missing. It takes {_takes(wanted)}.'
    if cause.startswith(("Expected", "Invalid")):
        shown = f'"{value}"' if isinstance(value, str) else spell(value).replace("'", '"')
        return f"{table[:-1]} = {shown[:80]} is not allowed. It takes {_takes(kinds)}."
    return f"under [{table[:-1]}], {cause}." if keys else f"{cause}."


def _look_up(keys: list[str], value: object) -> tuple[list[inspect.Type], object]:
    kinds: list[inspect.Type] = [inspect.type_info(Rulebook)]
    for key in keys:
        kind = _fields(kinds, value)[key]
        kinds = list(kind.types) if isinstance(kind, inspect.UnionType) else [kind]
        value = value.get(key) if isinstance(value, dict) else None
    return kinds, value


def _fields(kinds: list[inspect.Type], value: object) -> dict[str, inspect.Type]:
    """The keys of a table. Where it has a `rule`, they are those of that rule."""
    tables = [kind for kind in kinds if isinstance(kind, inspect.StructType)]
    rule = value.get("rule") if isinstance(value, dict) else None
    table = next((each for each in tables if each.tag == rule), tables[0])
    fields = {field.name: field.type for field in table.fields}
    if table.tag_field:
        fields[table.tag_field] = inspect.LiteralType(tuple(str(each.tag) for each in tables))
    return fields


def _takes(kinds: list[inspect.Type]) -> str:
    match kind := next(each for each in kinds if not isinstance(each, inspect.NoneType)):
        case inspect.LiteralType():
            return "one of " + ", ".join(f'"{each}"' for each in kind.values)
        case inspect.IntType():
            return f"a whole number from {kind.ge}" + (f" to {kind.le}" if kind.le else "")
        case inspect.StrType(pattern=str()):
            return "a GICS code of 2, 4, 6 or 8 digits in quotes"
        case inspect.VarTupleType():
            return f"a list{' that is not empty' if kind.min_length else ''}, each {_takes([kind.item_type])}"
    return _WORDS[type(kind)]
