"""What must hold of any history. Each check raises `Difference`, and some return what they have counted."""

from collections import Counter, defaultdict
from decimal import Decimal

from tests.simulation.comparing import Difference

DECISIONS = ("ReviewHeld", "IndexCapped", "SeriesAdjusted", "SeriesSettled", "AmountsSettled")
DRAWS_ON = {"FREE": "TOP"}


def sum_to_nothing(ledger):
    """Both sides of every trade are recorded, so this holds for each series and day."""
    totals = defaultdict(Decimal)
    for row in ledger.settlements():
        for column in ("cash", "shares", "payment"):
            totals[row.series, str(row.date), column, row.instrument] += getattr(row, column) or 0
    if left := {key: total for key, total in totals.items() if total}:
        raise Difference(f"These do not sum to 0 over all accounts: {left}")


def records_nothing(ledger, files):
    for file in files:
        if events := ledger.import_files(file).events:
            raise Difference(f"A file that came again recorded {events}: {file.content[:200]}")


def every_difference_has_an_item(late, expected):
    found = answers(late)
    # An item that the right facts raise too tells of no difference.
    subjects = {key[0] for key in found if key[1] == "open items" and found[key] - expected.get(key, set())}
    differing = {
        key: example for key, example in _differing(found, expected).items() if key[1] != "open items"
    }
    for (subject, what), example in differing.items():
        # What is paid on an index follows that index's fixing, and a child series what its parent held.
        on_index = "TOP" if subject.startswith("TOP") and what in ("fixings", "settlements") else None
        if subjects.isdisjoint({subject, DRAWS_ON.get(subject), on_index, _parent_of(late, subject)}):
            raise Difference(f"No open item tells that the {what} of {subject} differ: {example}")
    return Counter(f"differences in {what} before redecide" for _, what in differing)


def are_equal(late, expected):
    for (subject, what), example in _differing(answers(late), expected).items():
        raise Difference(f"After redecide, the {what} of {subject} differ: {example}")
    return Counter({"rows equal after redecide": sum(map(len, expected.values()))})


def _parent_of(ledger, subject):
    notes = (
        [step.note or "" for step in ledger.series_history(subject)] if subject.startswith("NEW") else [""]
    )
    return notes[0].removeprefix("Split from ").removesuffix(".")


def _differing(found, expected):
    sides = {key: (found.get(key, set()), expected.get(key, set())) for key in sorted({*found, *expected})}
    return {
        key: f"late {_first(late - right)}, on time {_first(right - late)}"
        for key, (late, right) in sides.items()
        if late != right
    }


def _first(rows):
    return min(rows, key=str, default=None)


def answers(ledger):
    """By the index or series that they are about, and by what they are."""
    found = defaultdict(set)
    for item in ledger.open_items():
        found[item.subject, "open items"].add((item.date, item.message))
    days = [row.date for row in ledger.levels("ALL")][::-65]
    for code in ("TOP", "FREE", "ALL"):
        found[code, "levels"] = {
            (v, row.date, row.level) for v in ("gross", "fixing") for row in ledger.levels(code, v)
        }
        found[code, "members"] = {
            (day, row.ticker, row.shares) for day in days for row in ledger.composition(code, day)
        }
    found["TOP", "segments"] = {
        (day, row.ticker, row.segment) for day in days for row in ledger.segments(day)
    }
    for what, rows in (
        ("terms", [row for day in days for row in ledger.series(day)]),
        ("holdings", [row for day in days for row in ledger.holdings(day)]),
        ("fixings", ledger.expiry_fixings()),
        ("settlements", ledger.settlements()),
    ):
        for row in rows:
            found[row.series, what].add(tuple(_cells(row)))
    return dict(found)


def _cells(row):
    return (getattr(row, name) for name in row.__dataclass_fields__)
