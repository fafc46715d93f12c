"""A last price that its own row contradicts, and a member that has stopped trading."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import compress
from operator import is_not

from domain.checks.checked_day import CheckedDay, command
from domain.checks.sifting import outliers
from domain.trading_day.quotes import Quote
from domain.values import ZERO, SecurityId, money, percent
from domain.values.finding import Finding

DAYS_FOR_HABIT, LONGER_FOR_OTHERS = 20, 4
WIDER_FOR_VWAP = Decimal("2.5")
"""On a day with news, the VWAP lags a last price that the quotes bear out."""


def off_quotes(day: CheckedDay) -> Iterator[Finding]:
    quotes, prices = day.step.quotes, day.step.prices
    doubted: set[SecurityId] = set()
    if quotes.bid or quotes.ask:  # The index price is the last price itself, unless a quote replaces it.
        in_order = quotes.securities == tuple(prices.close)
        closes = prices.close.values() if in_order else map(prices.close.get, quotes.securities)
        doubted.update(compress(quotes.securities, map(is_not, quotes.last, closes)))
    if quotes.vwap:
        doubted.update(outliers(prices.vwaps, prices.close, day.limits.off_quotes / 2))
    lasts = day.today.lasts if doubted else {}
    for security in sorted(doubted.intersection(lasts).difference(day.opening.market.suspended)):
        at, last = quotes.securities.index(security), lasts[security]
        bid, ask, vwap = (column[at] if column else None for column in (quotes.bid, quotes.ask, quotes.vwap))
        if gap := _gap(last, bid, ask, vwap, day.limits.off_quotes):
            given = {name: each for name, each in Quote(last, bid, ask, vwap)._asdict().items() if each}
            others = ", ".join(f"{name} {money(each)}" for name, each in list(given.items())[1:])
            flags = " ".join(f"--{name} {name.upper()}" for name in given)
            row = f"record-price {day.argument(security)} --date {day.date} {flags} --correct"
            yield day.finding_on(
                security,
                "off-quotes",
                (last, bid, ask, vwap),
                f"The last price of {day.ticker(security)} on {day.date}, {money(last)}, is {percent(gap)} "
                f"from the rest of its row: {others}.",
                f"Correct the row with {command(row)}.",
                gap,
            )


def _gap(
    last: Decimal, bid: Decimal | None, ask: Decimal | None, vwap: Decimal | None, limit: Decimal
) -> Decimal | None:
    outside = max(1 - last / bid if bid else ZERO, last / ask - 1 if ask else ZERO)
    if outside > limit:
        return outside
    from_vwap = abs(last / vwap - 1) if vwap else ZERO
    return from_vwap if from_vwap > limit * (WIDER_FOR_VWAP if bid and ask else 1) else None


def stale_members(day: CheckedDay) -> Iterator[Finding]:
    """Each is found once, on the day that its silence reaches the threshold."""
    today, market, soon = day.today, day.opening.market, int(day.limits.stale_days)
    if not today.securities or (today.all_traded() and today.securities == tuple(day.step.start)):
        return
    for days in (soon, soon * LONGER_FOR_OTHERS):
        if len(earlier := day.recent.back(days)) < days:
            return
        *between, last_traded = earlier
        silent = last_traded.lasts.keys() - today.lasts.keys()
        for each in between:
            silent = {security for security in silent if security not in each.lasts}
        for security in sorted(silent):
            suspended = any(
                since <= day.date and last_traded.date < until
                for since, until in day.book.constituents[security].suspensions
            )
            if suspended or not market.is_listed(security):
                continue
            habit = day.recent.back(days + DAYS_FOR_HABIT)[days - 1 :]
            daily = 10 * sum(security in each.lasts for each in habit) >= 9 * len(habit)
            if daily == (days == soon) and day.reach(security):
                last, name = last_traded.lasts[security], day.argument(security)
                since = f"{name} --ex-date {day.book.calendar.shift(last_traded.date, 1)}"
                yield day.finding_on(
                    security,
                    "stale",
                    (last_traded.date, last),
                    f"{day.ticker(security)} has not traded on {days} days in a row, since "
                    f"{last_traded.date} at {money(last)}.",
                    "If rows are missing, import them with `indexledger import FILE`. Otherwise record why, "
                    f"with {command(f'suspend {since}')} or {command(f'delist {since}')}.",
                )
