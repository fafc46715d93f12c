"""Which standing facts rest on a listing, an index, a series, a rate or a trading day."""

from collections.abc import Iterable, Iterator, Set
from datetime import date

from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.constituent.events import ActionEvent
from domain.derivative_series.class_events import ListingTableSet, RulingGiven
from domain.derivative_series.decisions import SeriesEvent
from domain.derivative_series.events import SeriesListed
from domain.envelope import Recorded
from domain.index.events import IndexDefined, IndexEvent
from domain.trading_day.events import PricesRecorded, securities_in
from domain.trading_day.series_prices import SeriesPricesRecorded
from domain.values import Event, Refusal
from domain.versions import KINDS, topics_of, versions
from projections.fact_history import Stream, Version
from projections.log import Log
from projections.positions import positions_of
from projections.sentences import sentence
from projections.tables import event_index

Basis = tuple[str, str]
"""A kind of fact that others can rest on, and which one."""
MOST_NAMED = 10


def is_decided(event: Event) -> bool:
    """Whether it lists a series by a table or in a demerger, which the ledger does by itself."""
    return isinstance(event, SeriesListed) and bool(event.listing.listed_at or event.listing.parent)


def standing_on(work: UnitOfWork, bases: Set[Basis], after: int = 0) -> Iterator[Version]:
    """The versions after a position that still stand, and rest on any of `bases`."""
    if not bases:
        return
    needs_prices = any(kind in ("listing", "calendar") for kind, _ in bases)
    topics = [topic for kind in KINDS if needs_prices or kind != "price" for topic in topics_of(kind)]
    connection, history = work.projector.connection, work.history
    where = event_index.c.topic.in_(topics), event_index.c.position > after
    for each in Log(connection).at(positions_of(connection, work.position_before, *where)):
        event = each.event
        if (
            is_decided(event)
            or bases.isdisjoint(_bases(event, work.book))
            or not (stream := Stream.of(event))
        ):
            continue
        for fact in versions(event):
            last = next(reversed(history.live(stream, fact)), None)
            if last and last.value and last.position == each.position and _fact_rests(event, fact, bases):
                yield last


def _fact_rests(event: Event, fact: object, bases: Set[Basis]) -> bool:
    """An event of prices holds many facts, and each rests on its own security or series."""
    if isinstance(event, PricesRecorded):
        return not bases.isdisjoint({("listing", str(fact)), ("calendar", event.key())})
    if isinstance(event, SeriesPricesRecorded) and isinstance(fact, tuple):
        return ("series", str(fact[0])) in bases
    return True


def _bases(event: Event, book: Book) -> Iterator[Basis]:
    yield from (("listing", str(security)) for security in securities_in(event))
    if isinstance(event, PricesRecorded | ActionEvent | IndexEvent):
        yield "calendar", str(event.effective())
    if event.aggregate_name() in ("Index", "DerivativeSeries"):
        yield "series" if isinstance(event, SeriesEvent | RulingGiven) else "definition", event.key()
    match event:
        case IndexDefined():
            yield "definition", event.definition.parent or ""
        case SeriesListed():
            yield "definition", _code(event.listing.terms.underlying)
        case ListingTableSet():
            yield "definition", _code(event.table.underlying)
        case RulingGiven():
            yield "definition", _code(event.ruling.underlying)
        case SeriesPricesRecorded():
            yield from (("series", str(series)) for series in event.quotes)
        case ActionEvent(action=action) if book.is_closed(action.ex_date):
            yield rate_basis(getattr(action.terms, "currency", None), book.calendar.shift(action.ex_date, -1))


def _code(underlying: object) -> str:
    return underlying if isinstance(underlying, str) else ""


def rate_basis(currency: object, day: date) -> Basis:
    return "rate", f"{currency} {day}"


def rests_on_it(opening: str, events: Iterable[Recorded], book: Book) -> Refusal:
    """Names each command once, the latest first, which is the order to take them back in."""
    by_command = {each.envelope.command.id: each for each in sorted(events, key=lambda each: each.position)}
    lines = [
        f"{each.envelope.command.name} at position {each.position}, by {each.envelope.command.actor}, for "
        f"{each.envelope.effective_on}: {sentence(each.event, book)}"
        for each in list(by_command.values())[::-1][:MOST_NAMED]
    ]
    more = [f"There are {len(by_command) - MOST_NAMED:,} more."] if len(by_command) > MOST_NAMED else []
    advice = (
        "If those facts are wrong too, take them back first. If not, take back the wrong facts one by one."
    )
    return Refusal(opening, *lines, *more, advice)
