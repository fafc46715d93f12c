"""The feed's keys and values, topic by topic, for the OpenAPI document."""

from datetime import date
from decimal import Decimal
from functools import cache, reduce
from operator import or_
from types import GenericAlias
from typing import Annotated, Any, Literal, NamedTuple, get_type_hints

from pydantic import BaseModel, Field, create_model

from domain.values import VARIANTS
from projections.feed.changes import Change
from projections.feed.reading import FeedPage, Snapshot, SnapshotRow
from projections.feed.sources import Figures
from projections.feed.topics import TABLES, TOPICS

Model = type[BaseModel]


class _Shape(NamedTuple):
    key: Model
    values: Model


class EventsValues(BaseModel, extra="allow"):
    """An event as it is stored. The page on the log's format describes each type."""

    type: str


def _model(name: str, types: dict[str, Any], **optional: Any) -> Model:
    fields: dict[str, Any] = {field: (kind, ...) for field, kind in types.items()}
    fields |= {field: (kind, None) for field, kind in optional.items()}
    return create_model(name, **fields)


def _of_table(topic: str, figures: Figures) -> _Shape:
    values = {
        **dict.fromkeys(figures.numbers, Decimal | None),
        **{column: figures.table.c[column].type.python_type | None for column in figures.others},
        **figures.nested,
    }
    key = dict(zip(figures.key, figures.key_types, strict=True))
    return _Shape(_model(f"{topic.title()}Key", key), _model(f"{topic.title()}Values", values))


def _shapes() -> dict[str, _Shape]:
    levels = dict.fromkeys(map(str, VARIANTS), Decimal | None)
    return {
        "events": _Shape(_model("EventsKey", {"position": int}), EventsValues),
        "intraday": _Shape(
            _model("IntradayKey", {"index": str, "date": date, "time": str}),
            _model("IntradayValues", {"messages": int, "final": bool}, **levels),
        ),
        **{topic: _of_table(topic, figures) for topic, figures in TABLES.items()},
    }


def _list_by_topic(models: list[Model]) -> Any:
    return GenericAlias(list, Annotated[reduce(or_, models), Field(discriminator="topic")])


@cache
def feed_models() -> tuple[Model, Model]:
    """Those of a page of the feed and of a snapshot."""
    shapes, changes, rows, literal = _shapes(), [], [], Literal
    for topic in TOPICS:
        key, values = shapes[topic]
        own = {"topic": literal[topic], "key": key}
        sides = dict.fromkeys(("before", "after"), values | None)
        changes.append(_model(f"{topic.title()}Change", get_type_hints(Change) | own | sides))
        if topic in TABLES:
            rows.append(_model(f"{topic.title()}Row", get_type_hints(SnapshotRow) | own | {"values": values}))
    return (
        _model("FeedPage", get_type_hints(FeedPage) | {"changes": _list_by_topic(changes)}),
        _model("Snapshot", get_type_hints(Snapshot) | {"rows": _list_by_topic(rows)}),
    )
