"""Links to the forms that mend something: for the commands that a message advises, and for an event."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from domain.constituent.actions import ACTION_TYPES
from domain.constituent.events import ActionEvent, FactsChanged, SecurityListed, ShareholdersRecorded
from domain.derivative_series.events import SeriesListed
from domain.envelope import event_types
from domain.index.events import IndexAdjusted, IndexDefined, IndexRebalanced
from domain.trading_day.events import PricesRecorded, RateRecorded
from domain.values import Decision
from indexledger.api.commands import CommandSpec
from indexledger.web.console.forms import FORMS, title_of
from indexledger.web.console.visit import address

_FLAGS = {"from": "start", "to": "end"}
_TO_FILL_IN = ("CODE", "DATE", "ID...", "POSITION", "PRICE", "RATE", "TEXT")
_FACTS = (
    *(PricesRecorded, RateRecorded, ActionEvent, SecurityListed, FactsChanged),
    *(IndexRebalanced, IndexAdjusted, SeriesListed, ShareholdersRecorded, IndexDefined),
)


class Advice(NamedTuple):
    label: str
    link: str


def advised(message: str) -> list[Advice]:
    return list(dict.fromkeys(_advised(message)))


def _advised(message: str) -> Iterator[Advice]:
    for line in re.findall(r"`(?:indexledger )?([^`]+)`", message):
        try:
            name, *rest = shlex.split(line)
        except ValueError:
            continue
        if name == "import":
            yield Advice("Import files", address("/import", {"correct": 1 if "--correct" in rest else None}))
        elif name in FORMS and name not in ("accept-findings", "close"):
            given = _given(rest, FORMS[name].arguments.split())
            yield Advice(title_of(FORMS[name], "--correct" in rest), address(f"/record/{name}", given))


def _given(words: list[str], by_place: list[str]) -> dict[str, str]:
    given, name = dict[str, str](), None
    for word in words:
        if word.startswith("--"):
            name = _FLAGS.get(word[2:], word[2:].replace("-", "_"))
        elif name:
            given |= {} if word in (*_TO_FILL_IN, name.upper()) else {name: word}
            name = None
        elif by_place:
            place = by_place.pop(0)
            given |= {} if word == place.upper() else {place: word}
    return given


def way_to_mend(event_type: str) -> str | None:
    """What the link from such an event to `/correct/POSITION` says. None if it has no link."""
    kind = event_types().get(event_type, object)
    return "Correct" if issubclass(kind, _FACTS) else "Decide again" if issubclass(kind, Decision) else None


def command_of(action_type: str) -> str:
    return ACTION_TYPES[action_type].command


def withdrawal(spec: CommandSpec, keys: Mapping[str, str]) -> Advice | None:
    """The form that takes away the recorded fact which `spec` would correct."""
    name, given = None, dict(keys)
    if spec.kind:
        name = "cancel-adjustment" if "index" in keys else "cancel-action"
    elif spec.name == "record-price":
        name, given = (
            "withdraw-prices",
            {"security": keys["security"], "start": keys["date"], "end": keys["date"]},
        )
    elif spec.name == "list-security" and "effective_date" in keys:
        name, given = "cancel-change", {"security": keys["ticker"], "effective_date": keys["effective_date"]}
    elif spec.name == "list-series":
        name, given = "cancel-series", {"series": keys["designation"], "date": keys["listed_on"]}
    else:
        name = {"record-rate": "withdraw-rate", "rebalance": "cancel-rebalance"}.get(spec.name)
    return Advice(title_of(FORMS[name]), address(f"/record/{name}", given)) if name else None
