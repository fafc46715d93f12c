"""Which recorded security a row of a securities file describes, if any."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from commands.unit_of_work import UnitOfWork
from domain.constituent.aggregate import Constituent
from domain.constituent.events import SecurityListed
from domain.directory import described
from domain.values import Listing, Refusal, Source
from domain.versions import cells


class NameEnding(NamedTuple):
    """A delisting, a merger or a new ticker that comes in the same import, and is not yet recorded."""

    name: str
    day: date
    leaves: bool


def same_security(work: UnitOfWork, row: Listing, endings: Sequence[NameEnding]) -> Constituent | None:
    """By its ISIN, or by its ticker and listing date. If those name two, the company's name decides."""
    directory = work.book.directory
    bearers = sorted(
        (each for each, _ in directory.uses(row.isin or "")), key=lambda each: not _same_day(each, row)
    )
    by_isin = next((each for each in bearers if not _is_another_period(each, row, endings)), None)
    by_ticker = next((each for each, _ in directory.uses(row.ticker) if _same_day(each, row)), None)
    if by_isin and by_ticker and by_isin is not by_ticker:
        if len(called := [each for each in (by_ticker, by_isin) if _is_called(each, row)]) == 1:
            return called[0]
        raise Refusal(
            f"the row for {row.ticker} could mean {_told(by_ticker)}, which has that ticker, or "
            f"{_told(by_isin)}, which has that ISIN. Give it the recorded name of the one that it corrects."
        )
    if by_isin and not by_ticker and _is_a_stranger(by_isin, row):
        raise Refusal(
            f"the row for {row.ticker} could be a new security, {row.facts.name}, or a correction of "
            f"{_told(by_isin)}, which has that ISIN. If the ISIN is wrong there, empty it with `indexledger "
            f"clear-fact {by_isin.listing.ticker} isin --reason ...`. If they are one, record a rename, or "
            "correct one of the ticker, the name and the listing date at a time."
        )
    return by_isin or by_ticker


def moved_listing(
    work: UnitOfWork, row: Listing, endings: Sequence[NameEnding], spoken_for: set[int]
) -> Constituent | None:
    """The bearer of the ticker, whose listing date a correction may move."""
    for each, held in work.book.directory.uses(row.ticker):
        is_free = each.id not in spoken_for and not (row.isin and each.listing.isin)
        parts = any(each.listing.listed_on < day <= row.listed_on for day in _days(each, endings, False))
        if (
            is_free
            and held.until > row.listed_on
            and not parts
            and not _is_another_period(each, row, endings)
        ):
            if not (_is_called(each, row) or each.listing.facts.shares == row.facts.shares or _is_bare(each)):
                raise Refusal(
                    f"the row for {row.ticker} could be a new security, {row.facts.name}, or a correction of "
                    f"{_told(each)}. If it is new, import the rename or the delisting of the other with it. "
                    "If not, correct the name and the listing date one at a time."
                )
            return each
    return None


def old_listing(work: UnitOfWork, row: Listing, source: Source | None) -> tuple[bool, Constituent | None]:
    """Whether the row is skipped, as one that a correction has replaced. If it is recorded, whose it was."""
    bearers = list(work.book.directory.ever(row.ticker))
    if not any(each.relisted for each in bearers):
        return False, None
    if any(cells(row).items() <= cells(each.listing).items() for each in bearers if not each.withdrawn):
        return False, None
    for each in (each for each in bearers if each.relisted):
        if by := work.replacing(SecurityListed(each.id, row), partial=True):
            return work.skips_old_row(
                f"the listing of {row.ticker}", by, source
            ), None if each.withdrawn else each
    return False, None


def warn_of_earlier_prices(work: UnitOfWork, new: Constituent) -> None:
    """Rows that came under a ticker before its new bearer was known have gone to the old one."""
    since, name = new.listing.listed_on, new.listing.ticker
    others = {each.id: each for each, _ in work.book.directory.uses(name) if each.listing.listed_on < since}
    for quotes in work.prices.quotes(since, date.max) if others else ():
        if other := next((others[each] for each in quotes.securities if each in others), None):
            work.warn(
                f"{_told(other)} has prices from {quotes.day} on, when {name} is {new.listing.facts.name}. "
                "If they came under that ticker, import their files again with --correct, which moves them."
            )
            return


def warn_of_taken_names(work: UnitOfWork, security: int, row: Listing, source: Source | None) -> None:
    """Before the row is recorded. What came under a name that was wrongly another's stays there."""
    book = work.book
    own = book.constituents[security].names if security in book.constituents else ()
    had = {name for held in own for name in (held.ticker, held.isin)}
    for name in filter(None, (row.ticker, row.isin)) if book.first_day else ():
        bearers = {each.id for each, _ in book.directory.uses(name)}
        for other in () if name in had else book.directory.ever(name):
            if other.id != security and not other.withdrawn and (own or other.id not in bearers):
                work.warn(
                    f"{name} has been recorded for {other.listing.facts.name}, which keeps any prices and "
                    f"actions that came under that name. If they are those of {row.facts.name}, import their "
                    "files again with --correct.",
                    source,
                    "names that have changed hands",
                )


def _is_another_period(known: Constituent, row: Listing, endings: Sequence[NameEnding]) -> bool:
    """Whether the security leaves the exchange between the two listing dates, as before a relisting."""
    first, last = sorted((known.listing.listed_on, row.listed_on))
    return bool(known.left_by(row.listed_on)) or any(
        first < day <= last for day in _days(known, endings, True)
    )


def _days(known: Constituent, endings: Sequence[NameEnding], leaves: bool) -> Iterator[date]:
    names = {name for held in known.names for name in (held.ticker, held.isin)}
    return (each.day for each in endings if each.name in names and each.leaves == leaves)


def _same_day(known: Constituent, row: Listing) -> bool:
    return known.listing.listed_on == row.listed_on


def _is_called(known: Constituent, row: Listing) -> bool:
    return any(profile.name.casefold() == (row.facts.name or "").casefold() for _, profile in known.profiles)


def _is_bare(known: Constituent) -> bool:
    """Listed from a file of holdings, which gives no name and no date."""
    return known.listing.facts.name in (known.listing.ticker, known.listing.isin)


def _is_a_stranger(known: Constituent, row: Listing) -> bool:
    bore_it = any(held.ticker == row.ticker for held in known.names)
    return not (bore_it or _same_day(known, row) or _is_called(known, row) or _is_bare(known))


def _told(known: Constituent) -> str:
    return described(known, known.listing.listed_on)
