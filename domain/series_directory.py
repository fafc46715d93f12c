"""All derivative series and classes, with the look-ups that cut across them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from threading import Lock

from msgspec.structs import replace

from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.class_events import ListingTableSet, RulingGiven
from domain.derivative_series.decisions import SeriesAdjusted, SeriesEvent
from domain.derivative_series.derivative_class import DerivativeClass, fold_ruling
from domain.derivative_series.designation import MARKS, plain
from domain.derivative_series.events import SeriesListed
from domain.derivative_series.listing import ListingTable
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.terms import SeriesListing, SeriesTerms, Underlying
from domain.derivative_series.trades import ContractsRecorded, Trade, TradeCancelled
from domain.values import NotFound, Refusal, SeriesId

_DESIGNATING = Lock()
"""Threads that only read may share a directory, and the first look-up by designation fills it."""


class SeriesDirectory:
    """Its look-ups only ever grow, so they may name a series that has since moved on."""

    def __init__(self) -> None:
        self.series: dict[SeriesId, DerivativeSeries] = {}
        self.classes: defaultdict[Underlying, DerivativeClass] = defaultdict(DerivativeClass)
        self.by_underlying: defaultdict[Underlying, set[SeriesId]] = defaultdict(set)
        self.by_expiry: defaultdict[date, set[SeriesId]] = defaultdict(set)
        self._by_designation: defaultdict[str, dict[SeriesId, SeriesTerms]] = defaultdict(dict)
        self._designated: list[tuple[SeriesTerms, SeriesId]] = []
        """Those not yet in `_by_designation`. Most commands look up no designation."""
        self.offspring: defaultdict[SeriesId, set[SeriesId]] = defaultdict(set)
        self.rulings: dict[str, Ruling] = {}
        self.listing_tables: defaultdict[Underlying, dict[date, ListingTable]] = defaultdict(dict)
        self.trades: defaultdict[SeriesId, dict[str, Trade]] = defaultdict(dict)
        self.traded_in: dict[str, SeriesId] = {}
        """The series of each trade, also of one that is cancelled."""
        self.rows: dict[str, tuple[SeriesId, str]] = {}
        """The series and the id of the trade that each row of a contracts file was recorded as."""
        self.keyed: set[str] = set()
        """The trades that have such a row."""

    def apply(self, event: SeriesEvent | RulingGiven | ListingTableSet) -> None:
        if isinstance(event, SeriesEvent):
            self._to_series(event)
        elif isinstance(event, ListingTableSet):
            (whole := self.classes[event.table.underlying]).apply(event)
            self.listing_tables[event.table.underlying] = whole.listing_tables
            if not whole.listing_tables:
                del self.listing_tables[event.table.underlying]
        else:
            ruling = event.ruling
            (self.series[ruling.series] if ruling.series else self.classes[ruling.underlying or 0]).apply(
                event
            )
            fold_ruling(self.rulings, event)

    def _to_series(self, event: SeriesEvent) -> None:
        if isinstance(event, SeriesListed):
            if event.series not in self.series:
                self.series[event.series] = DerivativeSeries(event.series, event.listing)
            self._note_terms(event.series, event.listing.terms)
            if event.listing.parent:
                self.offspring[event.listing.parent].add(event.series)
        elif isinstance(event, SeriesAdjusted):
            self._note_terms(event.series, event.after)
        elif isinstance(event, ContractsRecorded):
            self.trades[event.series] = self.series[event.series].trades
            self.traded_in[event.trade.id] = event.series
            if event.row:
                self.rows[event.row] = event.series, event.trade.id
                self.keyed.add(event.trade.id)
        elif isinstance(event, TradeCancelled) and event.erased:
            del self.traded_in[event.id]
            self.rows = {row: trade for row, trade in self.rows.items() if trade[1] != event.id}
            self.keyed.discard(event.id)
        self.series[event.series].apply(event)

    def next_id(self) -> SeriesId:
        return len(self.series) + 1

    def number_for(self, child: SeriesListing) -> SeriesId:
        """A demerger that comes again revives its series, so that what they have paid is not paid twice."""
        for each in sorted(self.offspring.get(child.parent or 0, ()), reverse=True):
            old = self.series[each].listing
            is_same = old.listed_on == child.listed_on or old.terms.underlying == child.terms.underlying
            if is_same and self.series[each].withdrawn:
                return each
        return self.next_id()

    def _note_terms(self, series: SeriesId, terms: SeriesTerms) -> None:
        self.by_underlying[terms.underlying].add(series)
        for part in terms.basket:
            self.by_underlying[part.security].add(series)
        self.by_expiry[terms.expiry].add(series)
        self._designated.append((terms, series))

    def among(self, ids: Iterable[SeriesId]) -> Iterator[DerivativeSeries]:
        return (series for each in sorted(ids) if not (series := self.series[each]).withdrawn)

    def on(self, underlying: Underlying) -> Iterator[DerivativeSeries]:
        """The series that have at some time had this underlying."""
        return self.among(self.by_underlying.get(underlying, ()))

    def bearers(self, designation: str) -> Iterator[DerivativeSeries]:
        return self.among(self.terms_named(designation))

    def terms_named(self, designation: str) -> dict[SeriesId, SeriesTerms]:
        """Each series that has had it, with its last terms under it, which may have been withdrawn."""
        with _DESIGNATING:
            for terms, series in self._designated:
                self._by_designation[plain(terms.designation)][series] = terms
            self._designated = []
        return self._by_designation.get(plain(designation), {})

    def held(self) -> Iterator[DerivativeSeries]:
        """Those with contracts of their own, or from the series that they were split from."""
        return self.among(self._with_offspring({series for series, trades in self.trades.items() if trades}))

    def ever_held(self) -> list[DerivativeSeries]:
        """Also those whose trades or listing are cancelled, as money may have moved in them."""
        return [self.series[each] for each in sorted(self._with_offspring(set(self.trades)))]

    def _with_offspring(self, found: set[SeriesId]) -> set[SeriesId]:
        newly = found
        while newly := {child for parent in newly for child in self.offspring.get(parent, ())}:
            found = found | newly
        return found

    def is_held(self, series: DerivativeSeries) -> bool:
        parent = series.listing.parent
        return bool(self.trades.get(series.id) or (parent and self.is_held(self.series[parent])))

    def with_free_mark(self, listing: SeriesListing) -> SeriesListing:
        """Two strikes can round to one in a demerger. The later series then takes the next mark."""
        terms, turn = listing.terms, (listing.parent or 0, listing.listed_on)
        for mark in MARKS:
            designation = terms.designation[:-1] + mark
            rivals = (
                each
                for each in self.bearers(designation)
                if (each.listing.parent or 0, each.listing.listed_on) < turn
            )
            if not any(
                plain(each.name) == designation and each.expiry >= listing.listed_on for each in rivals
            ):
                break
        return replace(listing, terms=replace(terms, designation=designation, mark=mark))

    def find(self, designation: str, day: date | None = None) -> DerivativeSeries:
        """The series that bears it on `day`, or else the last that has. With no day, the newest."""
        wanted, when, ranked = plain(designation), day or date.max, []
        for series in self.bearers(wanted):
            # An adjustment on its first day hides the terms as listed from the timeline.
            held = [(series.listing.listed_on, series.listing.terms), *series.timeline().items()]
            if borne := [since for since, terms in held if plain(terms.designation) == wanted]:
                live = series.listing.listed_on <= when <= series.expiry
                current = plain(series.terms_on(when).designation) == wanted
                since = borne[0].toordinal() * (1 if borne[0] <= when else -1)
                ranked.append(((live, live and current, since, plain(series.name) == wanted), series))
        if not ranked:  # A correction has withdrawn the adjustment that gave it.
            ranked = [
                ((each.listing.listed_on <= when <= each.expiry, False, each.expiry.toordinal(), False), each)
                for each in self.bearers(wanted)
            ]
        if not ranked:
            raise NotFound(
                f'series "{designation}" is not a known designation. `indexledger series` lists them.'
            )
        best = max(rank for rank, _ in ranked)
        if len(found := [series for rank, series in ranked if rank == best]) > 1:
            names = " and ".join(series.name for series in found)
            raise Refusal(
                f'series "{designation}" is what both {names} have become. Name one as first listed.'
            )
        return found[0]
