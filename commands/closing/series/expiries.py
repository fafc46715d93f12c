"""A series that was listed for its month's usual expiry day follows the calendar (A.2.1.14)."""

from datetime import date

from msgspec.structs import replace

from commands.unit_of_work import UnitOfWork


def follow_the_calendar(work: UnitOfWork) -> None:
    """An expiry in the past stands until `redecide`. If its day is now closed, `Life` brings it forward."""
    register, calendar, last = work.book.derivatives, work.book.calendar, work.book.last_closed or date.min
    for day in [day for day in register.by_expiry if day > last or work.redecide("", day)]:
        if (usual := calendar.expiry(day)) == day:
            continue
        for series in list(register.among(register.by_expiry[day])):
            listing = series.listing
            if (
                listing.terms.expiry != day
                or listing.parent
                or not (listing.usual_expiry or listing.listed_at)
            ):
                continue
            if usual >= listing.listed_on and (usual > last or work.redecide(series.name, usual)):
                work.record(
                    series.correct_listing(replace(listing, terms=replace(listing.terms, expiry=usual)))
                )
                work.warn(f"Series that were to expire on {day} now expire on {usual}, as the calendar says.")
