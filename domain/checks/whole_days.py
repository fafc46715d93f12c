"""Slips that spoil a whole day: no file, a file that was cut off, or an earlier day's file."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from hashlib import sha256
from operator import eq
from statistics import median_high

from domain.checks.checked_day import CheckedDay, command, some
from domain.checks.recent import PricedDay
from domain.values import figure
from domain.values.finding import Finding, finding_id

DAYS_FOR_USUAL, DAYS_TO_REPEAT, SAMPLE, MANY_ROWS = 10, 5, 5, 20
OF_THE_STEADY, FEWEST_STEADY = Decimal("0.4"), 4


def no_prices(first: date, last: date, days: int, priced: tuple[date, date]) -> Finding:
    """`priced` has the days with prices on either side of a long gap, of which one may be a stray."""
    if days == 1:
        message = (
            f"There are no prices at all for {first}. Import them with `indexledger import FILE`. Only if "
            f"the exchange was closed that day, record that with {command(f'record-closure {first}')}."
        )
    else:
        message = (
            f"There are no prices for the {days:,} trading days from {first} to {last}. Import them with "
            f"`indexledger import FILE`. If the rows of {priced[0]} or of {priced[1]} have the wrong date, "
            f"withdraw those with {command('withdraw-prices --from DATE --to DATE')}."
        )
    id = finding_id(first, "no-prices")
    return Finding(id=id, date=first, kind="no-prices", subject="", severity="serious", message=message)


def missing_rows(day: CheckedDay) -> Iterator[Finding]:
    rows, start, limit = day.today.securities, day.step.start, day.limits.missing_rows
    if not rows or len(rows) > (1 - limit * OF_THE_STEADY) * len(start):
        return
    if not (earlier := day.recent.back(DAYS_FOR_USUAL)):
        return
    expected = start.keys() - day.opening.market.suspended.keys()
    had_rows = [expected.intersection(each.securities) for each in earlier]
    usual, steady = median_high(map(len, had_rows)), set.intersection(*had_rows)
    if len(rows) <= (1 - limit) * usual and usual - len(rows) >= 2:
        absent = next(each for each in had_rows if len(each) >= usual).difference(rows)
    else:
        # A file that lacks only its end shows in those that always have a row.
        absent = steady.difference(rows) if len(earlier) == DAYS_FOR_USUAL and len(rows) < usual else set()
        if len(absent) < FEWEST_STEADY or len(absent) < limit * OF_THE_STEADY * len(steady):
            return
    yield day.finding(
        "missing-rows",
        sorted(rows),
        f"{day.date} has {len(rows):,} row{'s' * (len(rows) > 1)} of prices, against {usual:,} on a usual "
        f"day. There is none for {some(sorted(map(day.ticker, absent)))}, which count as not traded. Was "
        "the file cut off? Import the whole of it with `indexledger import FILE`.",
        serious=any(map(day.reach, absent)),
        size=1 - Decimal(len(rows)) / usual,
    )


def repeated_day(day: CheckedDay) -> Iterator[Finding]:
    for earlier in day.recent.back(DAYS_TO_REPEAT) if day.today.securities else ():
        if day.today.shares_a_trade_with(earlier, SAMPLE) and (same := _repeated(day, earlier)):
            lasts = day.today.lasts
            prices = "|".join(f"{security} {figure(last)}" for security, last in sorted(lasts.items()))
            yield day.finding(
                "repeated-day",
                [sha256(prices.encode()).hexdigest()],
                f"{same:,} of the {len(lasts):,} rows with a trade on {day.date} equal those of "
                f"{earlier.date}. Was that day's file given again? Replace it with "
                f"{command('import FILE --correct')}.",
                serious=any(map(day.reach, lasts)),
            )
            return


def _repeated(day: CheckedDay, earlier: PricedDay) -> int:
    lasts = day.today.lasts
    equal = sum(map(eq, lasts.values(), map(earlier.lasts.get, lasts)))
    if equal < 2 or equal < day.limits.repeated_rows * len(lasts):
        return 0
    now, then = (day.recent.in_full(each).by_security() for each in (day.date, earlier.date))
    same = [now[security] for security in lasts if now[security] == then.get(security)]
    if len(same) < day.limits.repeated_rows * len(lasts):
        return 0
    if all(quote.volume or quote.turnover for quote in same):
        return len(same)
    # Bare prices can come back by chance, and a few can stand still, unless they all moved the day before.
    yesterday, *before = day.recent.back(2)
    moved = before and not before[0].lasts.items() & earlier.lasts.items()
    fewest = MANY_ROWS if earlier is not yesterday else 3 if moved else 5
    return len(same) if len(same) >= fewest else 0
