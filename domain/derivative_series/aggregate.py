"""The DerivativeSeries aggregate, and the register of all series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from msgspec.structs import replace

from domain.derivative_series.decisions import SeriesAdjusted, SeriesSettled, Slot
from domain.derivative_series.designation import MARKS, plain
from domain.derivative_series.listing import ListingTable
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.terms import SeriesId, SeriesListing, SeriesTerms, Underlying
from domain.derivative_series.trades import Trade
from domain.values.errors import NotFound, Refusal


class DerivativeSeries:
    __slots__ = ("adjustments", "id", "listing", "settled", "withdrawn")

    def __init__(self, series: SeriesId, listing: SeriesListing) -> None:
        self.id, self.listing = series, listing
        self.adjustments: dict[Slot, SeriesAdjusted] = {}
        self.settled: SeriesSettled | None = None
        self.withdrawn = False

    @property
    def name(self) -> str:
        """The designation as first listed."""
        return self.listing.terms.designation

    @property
    def expiry(self) -> date:
        return self.terms_on(date.max).expiry

    def history(self) -> list[SeriesAdjusted]:
        return [self.adjustments[slot] for slot in sorted(self.adjustments)]

    def terms_on(self, day: date) -> SeriesTerms:
        if not self.adjustments:
            return self.listing.terms
        slot = max((slot for slot in self.adjustments if slot[0] <= day), default=None)
        return self.adjustments[slot].after if slot else self.listing.terms

    def awaited(self, day: date) -> tuple[str, ...]:
        """The actions that it could not be adjusted for, and that no ruling before `day` has answered."""
        actions: tuple[str, ...] = ()
        for each in self.history():
            if each.problem and each.day <= day:
                actions += each.steps[0].actions
            elif each.day < day and not each.after.awaits_ruling:
                actions = ()
        return actions

    def timeline(self) -> dict[date, SeriesTerms]:
        """Its terms, by the day from which they hold."""
        changed = {each.day: each.after for each in self.history() if each.after != each.before}
        return {self.listing.listed_on: self.listing.terms} | changed


class SeriesDirectory:
    """Its look-ups only ever grow, so they may name a series that has since moved on."""

    def __init__(self) -> None:
        self.series: dict[SeriesId, DerivativeSeries] = {}
        self.by_underlying: defaultdict[Underlying, set[SeriesId]] = defaultdict(set)
        self.by_expiry: defaultdict[date, set[SeriesId]] = defaultdict(set)
        self._by_designation: defaultdict[str, set[SeriesId]] = defaultdict(set)
        self._designated: list[tuple[str, SeriesId]] = []
        """Those not yet in `_by_designation`. Most commands look up no designation."""
        self.offspring: defaultdict[SeriesId, set[SeriesId]] = defaultdict(set)
        self.rulings: dict[str, Ruling] = {}
        self.listing_tables: defaultdict[Underlying, dict[date, ListingTable]] = defaultdict(dict)
        self.trades: defaultdict[SeriesId, dict[str, Trade]] = defaultdict(dict)
        self.traded_in: dict[str, SeriesId] = {}
        """The series of each trade, also of one that is cancelled."""

    def next_id(self) -> SeriesId:
        return len(self.series) + 1

    def note_terms(self, series: SeriesId, terms: SeriesTerms) -> None:
        self.by_underlying[terms.underlying].add(series)
        for part in terms.basket:
            self.by_underlying[part.security].add(series)
        self.by_expiry[terms.expiry].add(series)
        self._designated.append((terms.designation, series))

    def among(self, ids: Iterable[SeriesId]) -> Iterator[DerivativeSeries]:
        return (series for each in sorted(ids) if not (series := self.series[each]).withdrawn)

    def on(self, underlying: Underlying) -> Iterator[DerivativeSeries]:
        """The series that have at some time had this underlying."""
        return self.among(self.by_underlying.get(underlying, ()))

    def bearers(self, designation: str) -> Iterator[DerivativeSeries]:
        for name, series in self._designated:
            self._by_designation[plain(name)].add(series)
        self._designated = []
        return self.among(self._by_designation.get(plain(designation), ()))

    def held(self) -> Iterator[DerivativeSeries]:
        """Those with contracts of their own, or from the series that they were split from."""
        found = newly = {series for series, trades in self.trades.items() if trades}
        while newly := {child for parent in newly for child in self.offspring.get(parent, ())}:
            found = found | newly
        return self.among(found)

    def is_held(self, series: DerivativeSeries) -> bool:
        parent = series.listing.parent
        return bool(self.trades.get(series.id) or (parent and self.is_held(self.series[parent])))

    def is_in_use(self, series: SeriesId) -> bool:
        return bool(self.trades.get(series)) or any(each.series == series for each in self.rulings.values())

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
