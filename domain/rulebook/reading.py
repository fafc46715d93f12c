"""The built-in rulebooks and the published index family, as TOML, and how such text is read."""

import csv
import tomllib
from decimal import Decimal
from functools import cache
from importlib.resources import files

import msgspec

from domain.rulebook.faults import explain
from domain.rulebook.model import Rulebook
from domain.values import NOK, Exchange, NotFound, Refusal

Toml = dict[str, object]
_BUILT_IN = files("domain.rulebook") / "built_in"
_OPTIONAL = {
    "selection",
    "schedule",
    "capping",
    "first_group",
    "total",
    "non_eea",
    "as_needed",
    "least",
    "most",
    *("enter", "stay", "decrement", "rate", "points", "weighting", "withholding_by_country"),
}


@cache
def built_in_rulebooks() -> dict[str, str]:
    """The text of each, by name."""
    found = (file for file in _BUILT_IN.iterdir() if file.name.endswith(".toml"))
    return dict(sorted((file.name.removesuffix(".toml"), file.read_text("utf-8")) for file in found))


def built_in_text(name: str) -> str:
    if name not in built_in_rulebooks():
        raise NotFound(
            f'rulebook "{name}" is neither a TOML file at hand nor one of {", ".join(built_in_rulebooks())}.'
        )
    return built_in_rulebooks()[name]


def published_family() -> list[dict[str, str]]:
    """The columns of an indices file, less the base, for each published index. Parents come first."""
    return list(csv.DictReader(_BUILT_IN.joinpath("family.csv").read_text("utf-8").splitlines()))


def read_rulebook(name: str, text: str | None = None) -> Rulebook:
    """The rulebook in `text`, or else the built-in one of that name."""
    toml: Toml = {}
    try:
        toml = _extended(built_in_text(name) if text is None else text)
        return msgspec.convert(toml, Rulebook)
    except msgspec.ValidationError as error:
        raise Refusal(f'rulebook "{name}": {explain(str(error), toml)}') from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise Refusal(f'rulebook "{name}" cannot be read as TOML: {error}.') from None
    except ValueError as error:
        raise Refusal(f'rulebook "{name}": {error}.') from None


def _extended(text: str) -> Toml:
    own = tomllib.loads(text, parse_float=Decimal)
    if "extends" not in own:
        return _merged({}, own)
    if (name := str(own.pop("extends"))) not in built_in_rulebooks():
        raise ValueError(f'extends = "{name}" is not one of the built-in {", ".join(built_in_rulebooks())}')
    base = _extended(built_in_text(name))
    base.pop("defines_segment", None)
    return _merged(base, own)


def _merged(base: Toml, own: Toml) -> Toml:
    """Tables merge key by key, unless the rule differs. `key = false` drops a key that may be absent."""
    merged = base | own
    for key, value in own.items():
        inherited = base.get(key)
        if value is False and key in _OPTIONAL:
            del merged[key]
        elif isinstance(value, dict):
            same = isinstance(inherited, dict) and value.get("rule") in (None, inherited.get("rule"))
            merged[key] = _merged(inherited if same and isinstance(inherited, dict) else {}, value)
    return merged


def for_market(rules: Rulebook, market: Exchange) -> Rulebook:
    """What a rulebook has taken over from a built-in names neither another exchange nor its currency."""
    if market.is_oslo and market.currency == NOK:
        return rules
    built_in = [read_rulebook(name) for name in built_in_rulebooks()]
    title, source = rules.title, rules.source
    if any(title == each.title for each in built_in):
        title = title.replace(NOK, market.currency)
    if not market.is_oslo and any(source == each.source for each in built_in):
        source = source.replace("Oslo Børs ", "")
    return msgspec.structs.replace(rules, title=title, source=source)
