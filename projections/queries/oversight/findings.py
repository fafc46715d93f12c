"""What the checks find, and their settings."""

import datetime as dt
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from domain.oversight.checking import MEANINGS, Thresholds
from domain.values import Calendar, period, spell
from projections.view import Answer, View

DAYS_IN_STATUS = 20
"""`status` checks so many closed days, and so many coming ones."""
_LATELY = WeakKeyDictionary[object, tuple[tuple[int, str | None], list[str]]]()
"""What that gave, with its notes, for as long as queries share the book of that position."""


@dataclass(frozen=True, slots=True)
class ListedFinding:
    id: str
    date: dt.date
    kind: str
    subject: str
    severity: str
    message: str
    accepted: bool | None = None
    """True, or else empty."""


def check(view: View, start: dt.date | None, end: dt.date | None, everything: bool) -> Answer[ListedFinding]:
    from projections.queries.oversight.walk import findings_between  # `head` starts without the calculation.

    first, last = period(start, end)
    accepted, found = view.book.oversight.accepted_findings, findings_between(view, first, last)
    rows = [
        ListedFinding(f.id, f.date, f.kind, f.subject, f.severity, f.message, f.id in accepted or None)
        for f in found
        if everything or f.id not in accepted
    ]
    if unaccepted := [row for row in rows if not row.accepted]:
        serious = sum(row.severity == "serious" for row in unaccepted)
        view.notes.append(
            f"Serious: {serious:,}. Notes: {len(unaccepted) - serious:,}. Mend each as it says, or accept "
            "those that are true with `indexledger accept-findings ID... --reason TEXT`."
        )
    elif view.first_day is None:
        view.notes.append("There is nothing to check: the ledger has no prices.")
    return view.answer(ListedFinding, rows, None if rows else _no_findings(view, first, last, len(found)))


def _no_findings(view: View, first: dt.date, last: dt.date, accepted: int) -> str:
    said = "There are no findings"
    if accepted:
        said += f" but {accepted:,} that {'is' if accepted == 1 else 'are'} accepted, which --all lists"
    if not (days := view.prices.days(first, last)):
        return f"{said}." if view.first_day is None else f"{said}. No day of that period has prices."
    checked = f"of {days[0]}" if len(days) == 1 else f"from {days[0]} to {days[-1]}"
    return f"{said}. The prices {checked} were checked."


def days_in_status(calendar: Calendar, first_day: dt.date, following: dt.date) -> tuple[dt.date, dt.date]:
    """The first and last of the days around `following`, the next to close, that `status` checks."""
    first = max(first_day, calendar.shift(following, -DAYS_IN_STATUS))
    return first, calendar.shift(following, DAYS_IN_STATUS - 1)


def serious_lately(view: View) -> tuple[int, str | None]:
    """How many serious findings are not accepted around the next day to close, and on which days."""
    if view.book not in _LATELY:
        said = len(view.notes)
        _LATELY[view.book] = _serious_lately(view), view.notes[said:]
        del view.notes[said:]
    found, notes = _LATELY[view.book]
    view.notes += notes
    return found


def _serious_lately(view: View) -> tuple[int, str | None]:
    from projections.queries.oversight.walk import findings_between

    book = view.book
    if not (book.first_day and (following := book.next_to_close())):
        return 0, None
    first, last = days_in_status(book.calendar, book.first_day, following)
    found = findings_between(view, first, last, through_last_prices=True)
    serious = sum(each.is_serious and each.id not in book.oversight.accepted_findings for each in found)
    return serious, f"{first} to {last}"


@dataclass(frozen=True, slots=True)
class CheckSetting:
    name: str
    value: str
    default: str
    meaning: str


def check_settings(view: View) -> Answer[CheckSetting]:
    oversight, about = view.book.oversight, "Whether a serious finding stops a close: hold or warn."
    thresholds = (
        CheckSetting(name, spell(value), spell(default), MEANINGS[name])
        for name, value, default in zip(Thresholds._fields, oversight.thresholds, Thresholds(), strict=True)
    )
    return view.answer(
        CheckSetting, [CheckSetting("close_policy", oversight.close_policy, "warn", about), *thresholds]
    )
