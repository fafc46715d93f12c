"""Where the ledger stands: its head, what waits, and what a person must look at."""

import datetime as dt
from dataclasses import dataclass, field

from domain.editions import NEWEST
from domain.values import DAY
from projections.frames import Framed
from projections.queries.oversight.findings import serious_lately
from projections.queries.oversight.proposals import count_waiting
from projections.queries.schedule.decided import decided, summary
from projections.queries.schedule.key_dates import key_dates
from projections.view import Answer, View

_NEWER = (
    f"Edition {NEWEST} of the calculation mends what `indexledger editions` lists. "
    "`indexledger adopt-edition --dry-run --reason ...` shows what it would restate here."
)


@dataclass(frozen=True, slots=True)
class Head(Framed):
    position: int
    hash: str | None


def head(view: View) -> Head:
    return Head(view.position, view.log.hash_at(view.position))


@dataclass(frozen=True, slots=True)
class Unresolved:
    date: dt.date
    subject: str
    message: str
    id: str


def open_items(view: View) -> Answer[Unresolved]:
    rows = [
        Unresolved(item.date, item.subject, item.message, item.id)
        for item in view.book.oversight.open_items.values()
    ]
    rows.sort(key=lambda row: (row.date, row.subject))
    return view.answer(Unresolved, rows, if_empty="There are no open items.")


@dataclass(frozen=True, slots=True)
class Status(Framed):
    position: int
    securities: int
    indices: int
    first_day: dt.date | None
    last_closed: dt.date | None
    next_to_close: dt.date | None
    days_ready: int
    """Trading days in a row, from the next to close, that have prices."""
    actions_waiting: int
    compositions_waiting: int
    open_items: int
    proposals_waiting: int
    next_key_date: str | None
    next_step: str
    serious_findings: int = 0
    """Those that nobody has accepted, on the days that are checked."""
    days_checked: str | None = None
    """The latest closed days and the first coming ones. `check` looks at them all."""
    decided: str | None = field(default=None, kw_only=True)
    """What is decided or ordered and not yet in force, by date."""
    edition: int = NEWEST
    """That of the calculation."""
    newer_edition: str | None = None


def status(view: View) -> Status:
    book = view.book
    following, ready = book.next_to_close(), list[dt.date]()
    if following:
        for day in view.prices.days(following):
            if day != (book.calendar.shift(ready[-1], 1) if ready else following):
                break
            ready.append(day)
    if not book.constituents:
        step = "List securities: `indexledger import securities.csv`."
    elif not book.indices:
        step = "Define an index: `indexledger import indices.csv`, or `indexledger define-family`."
    elif ready:
        step = f"Close the days that have prices: `indexledger close --through {ready[-1]}`."
    else:
        step = f"Import the prices of {following}." if following else "Import prices."
    if following and (notice := book.venue.notice(following)):
        step = f"{notice} {step}"
    serious, checked = serious_lately(view)
    if serious:
        step = f"Look at `indexledger check`. {step}"
    if book.oversight.open_items:
        step = f"Look at `indexledger open-items`. {step}"
    waiting = count_waiting(view)
    if waiting:
        step = f"Have a second person look at `indexledger proposals`. {step}"
    dates = (
        [row for row in key_dates(view, following, following + 200 * DAY) if row.subject in book.indices]
        if following
        else []
    )
    first = [row.subject for row in dates if (row.date, row.what) == (dates[0].date, dates[0].what)]
    return Status(
        position=view.position,
        securities=len(book.constituents),
        indices=len(book.indices),
        first_day=book.first_day,
        last_closed=book.last_closed,
        next_to_close=following,
        days_ready=len(ready),
        actions_waiting=sum(not book.is_closed(action.ex_date) for action in book.actions.values()),
        compositions_waiting=sum(
            not book.is_closed(day) for index in book.indices.values() for day in index.compositions
        ),
        open_items=len(book.oversight.open_items),
        proposals_waiting=waiting,
        next_key_date=f"{dates[0].date}: {dates[0].what} ({', '.join(first)})" if dates else None,
        next_step=step,
        serious_findings=serious,
        days_checked=checked,
        decided=summary(decided(book)),
        edition=book.edition,
        newer_edition=_NEWER if book.edition < NEWEST else None,
    )
