"""The topics, and a subscriber's choice among them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from domain.values import Refusal
from projections import tables
from projections.feed.logged import IntradayLevels, RawEvents
from projections.feed.nested import OpeningChange, OpeningVariant
from projections.feed.sources import Fields, Figures, Filters, RowChanges, Source
from projections.tables import series_terms
from projections.view import View

FIGURES = {
    "securities": Figures(tables.names, others=("ticker", "isin", "name")),
    "indices": Figures(
        tables.indices,
        ("base_value",),
        ("name", "isin", "rulebook", "base_date", "variants", "parent", "discontinued_on"),
    ),
    "levels": Figures(tables.levels, ("gross", "price", "net", "fixing", "divisor", "xd", "xd_net")),
    "compositions": Figures(tables.holdings, ("shares", "uncapped_shares")),
    "shares": Figures(tables.share_counts, ("outstanding", "treasury", "vps", "eligible")),
    "factors": Figures(tables.factors, ("factor", "dividend")),
    "segments": Figures(tables.segments, others=("segment",)),
    "series": Figures(
        series_terms,
        ("strike", "contract_size", "contracts_factor"),
        (
            *("series", "designation", "security", "index_code", "type", "style", "settlement", "expiry"),
            *("currency", "basket", "banned_through", "awaits_ruling"),
        ),
    ),
}
ON_REQUEST = {
    "openings": Figures(
        tables.next_openings,
        others=("date", "ready"),
        nested={"levels": list[OpeningVariant], "members": list[OpeningChange]},
    ),
    "settlements": Figures(
        tables.settlements,
        ("contract_size", "contracts", "price", "cash", "shares", "payment"),
        ("series", "designation", "kind", "security", "currency", "put_off_to", "note"),
    ),
}
"""A subscriber who names no topic does not get these: it may have been written before they were."""
TABLES = FIGURES | ON_REQUEST
REFERENCE = ("securities", "indices")
"""Facts, and not figures: a new row among them restates nothing, whatever its date."""


class Topic(NamedTuple):
    key: Sequence[str]
    sources: Sequence[Source]


def _topics(figures: Mapping[str, Figures]) -> dict[str, Topic]:
    return {
        name: Topic(each.key, [RowChanges(name, each, False), RowChanges(f"{name}-withdrawn", each, True)])
        for name, each in figures.items()
    }


TOPICS = {
    "events": Topic(("position",), [RawEvents()]),
    **_topics(FIGURES),
    "intraday": Topic(("index", "date", "time"), [IntradayLevels()]),
    **_topics(ON_REQUEST),
}
"""In the order that they have within a command. Cursors rest on it: add to it, but never reorder it."""

Names = str | Iterable[str] | None
"""One, several, or several with commas between them."""


@dataclass(frozen=True)
class FeedFilter:
    topics: frozenset[str]
    indices: tuple[str, ...] = ()
    securities: tuple[int, ...] = ()

    @cached_property
    def filters(self) -> Filters:
        given: Filters = {"index": self.indices, "security": self.securities}
        return {name: wanted for name, wanted in given.items() if wanted}

    def takes(self, topic: str, key: Fields) -> bool:
        for name, wanted in self.filters.items():
            if name in key and key[name] not in wanted:
                return False
        return topic in self.topics

    def widened(self) -> "FeedFilter":
        """What many subscribers can share one read of."""
        return FeedFilter(self.topics | set(FIGURES))


def _split(names: Names) -> list[str]:
    given = [names] if isinstance(names, str) else names or ()
    return sorted({part.strip() for name in given for part in name.split(",")})


def select(
    view: View,
    topics: Names = None,
    index: Names = None,
    security: Names = None,
    usual: Iterable[str] = FIGURES,
) -> FeedFilter:
    """With no topic named, it is the figures: all of them, or those that the filters apply to."""
    named, codes, tickers = [name.lower() for name in _split(topics)], _split(index), _split(security)
    for name in named:
        if name not in TOPICS:
            raise Refusal(f'topic "{name[:80]}" is not one of {", ".join(TOPICS)}.')
    filtered = {field for field, given in (("index", codes), ("security", tickers)) if given}
    chosen = named or [name for name in usual if not filtered or filtered & set(TOPICS[name].key)]
    for field in filtered:
        if not any(field in TOPICS[name].key for name in chosen):
            raise Refusal(f"{', '.join(chosen)} cannot be filtered by {field}.")
    return FeedFilter(
        frozenset(chosen),
        tuple(view.definition(code).index_code for code in codes),
        tuple(view.security(ticker).id for ticker in tickers),
    )
