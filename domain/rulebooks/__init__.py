"""The built-in rulebooks and the published index family, as TOML, and how such text is read."""

import csv
import tomllib
from decimal import Decimal
from functools import cache
from importlib.resources import files

import msgspec

from domain.errors import NotFound, Refusal
from domain.rulebook import Rulebook

Toml = dict[str, object]


@cache
def built_in_rulebooks() -> dict[str, str]:
    """The text of each, by name."""
    found = (file for file in files(__name__).iterdir() if file.name.endswith(".toml"))
    return dict(sorted((file.name.removesuffix(".toml"), file.read_text("utf-8")) for file in found))


def built_in_text(name: str) -> str:
    if name not in built_in_rulebooks():
        raise NotFound(
            f'rulebook "{name}" is neither a TOML file at hand nor one of {", ".join(built_in_rulebooks())}.'
        )
    return built_in_rulebooks()[name]


def published_family() -> list[dict[str, str]]:
    """The columns of an indices file, less the base, for each published index. Parents come first."""
    return list(csv.DictReader(files(__name__).joinpath("family.csv").read_text("utf-8").splitlines()))


def read_rulebook(name: str, text: str | None = None) -> Rulebook:
    """The rulebook in `text`, or else the built-in one of that name."""
    try:
        return msgspec.convert(_extended(built_in_text(name) if text is None else text), Rulebook)
    except (tomllib.TOMLDecodeError, msgspec.ValidationError) as error:
        cause = str(error).replace("Object contains unknown field", "unknown key").replace("`$.", "`")
        cause = cause.replace("Object missing required field", "missing key")
        raise Refusal(f'rulebook "{name}" is not valid: {cause}.') from None


def _extended(text: str) -> Toml:
    own = tomllib.loads(text, parse_float=Decimal)
    if "extends" not in own:
        return own
    base = _extended(built_in_text(str(own.pop("extends"))))
    base.pop("defines_segment", None)
    return _merged(base, own)


def _merged(base: Toml, own: Toml) -> Toml:
    """Tables merge key by key, unless the rule differs. `table = false` drops an inherited table."""
    merged = base | own
    for key, value in own.items():
        inherited = base.get(key)
        if isinstance(inherited, dict):
            if value is False:
                del merged[key]
            elif isinstance(value, dict) and value.get("rule") in (None, inherited.get("rule")):
                merged[key] = _merged(inherited, value)
    return merged
