"""A series that was listed for its month's usual expiry day follows the calendar (A.2.1.14)."""

from msgspec.structs import replace

from commands.unit_of_work import UnitOfWork


def follow_the_calendar(work: UnitOfWork) -> None:
    """An expiry that was given by hand stays. If its day is closed, `Life` brings it forward."""
    register, calendar = work.book.derivatives, work.book.calendar
    for day in list(register.by_expiry) if work.changes.calendar_before else ():
        if (usual := calendar.expiry(day)) == day:
            continue
        for series in list(register.among(register.by_expiry[day])):
            listing = series.listing
            follows = (listing.usual_expiry or listing.listed_at) and not listing.parent
            if follows and listing.terms.expiry == day and usual >= listing.listed_on:
                moved = replace(listing, terms=replace(listing.terms, expiry=usual))
                work.record(series.correct_listing(moved))
                work.warn(f"Series that were to expire on {day} now expire on {usual}, as the calendar says.")
