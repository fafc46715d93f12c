"""An index that jumps, and a share that no daily index can hold."""

from collections.abc import Iterator
from decimal import Decimal
from shlex import quote

from domain.checks.checked_day import CheckedDay, command, some
from domain.checks.sifting import outliers
from domain.index.adjustments import Rebase
from domain.values import figure, percent, published, round_half_up
from domain.values.finding import Finding

BROAD = 8
"""An index with fewer members is allowed a larger move, by the root of their number."""


def index_jumps(day: CheckedDay) -> Iterator[Finding]:
    for code in sorted(outliers(day.levels, day.previous_levels, day.limits.index_jump)):
        before, level = day.previous_levels[code], day.levels[code]
        move = round_half_up(level / before - 1, 4)
        if any(isinstance(each, Rebase) for each in day.book.adjustments(day.book.indices[code], day.date)):
            continue
        members = day.holdings.members(code)
        if abs(move) <= day.limits.index_jump * (Decimal(BROAD) / min(BROAD, len(members) or 1)).sqrt():
            continue
        movers = sorted(day.ticker(security) for security in day.moved if security in members)
        yield day.finding(
            "index-jump",
            (code, move),
            f"{code} {'falls' if move < 0 else 'rises'} {percent(abs(move))} on {day.date}, from "
            f"{published(before)} to {published(level)}. "
            + (f"Look first at {some(movers)}. " if movers else "No one member stands out. ")
            + f"If the day's prices are wrong, replace them with {command('import FILE --correct')}.",
            serious=True,
            subject=code,
            size=abs(move),
        )


def without_gics(day: CheckedDay) -> Iterator[Finding]:
    """IM 2.2. Each is found once: when it is first priced, or when the first daily index starts."""
    book, close = day.book, day.step.prices.close
    newly = day.opening.market.newly_priced
    if not (newly or day.date in day.base_dates):
        return
    daily = [each for each in book.indices_on(day.date) if each.rules_on(day.date).shares == "daily"]
    starts = all(each.definition.base_date == day.date for each in daily)
    for security in sorted(close if starts else newly) if daily else ():
        constituent = book.constituents[security]
        profile, listing = constituent.profile_on(day.date), constituent.listing
        if profile.gics or all(profile.kind not in each.rules_on(day.date).universe.kinds for each in daily):
            continue
        row = f"{quote(listing.ticker)} --name {quote(listing.facts.name or '')}"
        row += f" --listed-on {listing.listed_on} --shares {figure(listing.facts.shares or Decimal(0))}"
        yield day.finding(
            "no-gics",
            (security,),
            f"{day.ticker(security)} has prices on {day.date} but no GICS code, so no all-share or sector "
            f"index holds it. Add it to the listing with {command(f'list-security {row} --gics CODE')}.",
            serious=True,
            subject=day.ticker(security),
        )
