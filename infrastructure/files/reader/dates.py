"""Reads one date or time, with a given order of day, month and year."""

import re
from datetime import date, datetime, time
from functools import lru_cache

from infrastructure.files.reader.cells import Unreadable

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
FIRST_YEAR, LAST_YEAR = 1800, 2199
FIRST_SHORT_YEAR = 1950

_MONTH_NAMES = (
    *("jan january januar", "feb february februar", "mar march mars", "apr april", "may mai"),
    *("jun june juni", "jul july juli", "aug august", "sep sept september", "oct october okt oktober"),
    *("nov november", "dec december des desember"),
)
MONTHS = {name: str(month) for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

ISO_TIME = re.compile(r"(19|20)\d\d-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)?", re.ASCII)
WITH_CLOCK = re.compile(
    r"(?P<day>.{6,24}?)(?:T|,? +(?:kl\.? *)?)(?P<hour>\d{1,2})[:.](?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d)(?:[.,](?P<part>\d{1,9}))?)? ?(?P<half>[AP]M)?"
    r" ?(?P<zone>Z|UTC|GMT|CES?T|[-+]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
ZONES = {"Z": "+00:00", "UTC": "+00:00", "GMT": "+00:00", "CET": "+01:00", "CEST": "+02:00"}
YEAR_FIRST = re.compile(r"(\d{4})([-./])(\d{1,2})\2(\d{1,2})", re.ASCII)
YEAR_UNSURE = re.compile(r"(\d{1,2})([-./])(\d{1,2})\2(\d{4}|\d\d)", re.ASCII)
DAY_AND_NAME = re.compile(r"(\d{1,2})[-./ ]*([a-z]+)[-./, ]*(\d{4}|\d\d)", re.ASCII)
NAME_AND_DAY = re.compile(r"([a-z]+)[-. ]+(\d{1,2})[-, ]+(\d{4})", re.ASCII)
SHORT_YEAR = re.compile(r"\d{1,2}[-./ ]+(\d{1,2}|[A-Za-z]+)[-./ ]+\d\d(?!\d)")
SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")


@lru_cache(maxsize=1 << 15)
def read_date(text: str, order: str, stated: bool, zone: str) -> str:
    """`stated` says that the order is known, and not merely being tried."""
    clock = WITH_CLOCK.fullmatch(text)
    if not clock:
        return _day(text, order, stated).isoformat()
    moment = _moment(clock, order, stated)
    # Midnight somewhere is how a data frame writes a date of that place.
    if moment.tzinfo and moment.time() != time.min and (local := _day_in(zone, moment)) != moment.date():
        place = zone.rpartition("/")[2].replace("_", " ")
        raise Unreadable(f"is on {local} in {place}, so it could mean either day. Write the date alone.")
    return moment.date().isoformat()


def read_time(text: str, order: str, stated: bool) -> str:
    if ISO_TIME.fullmatch(text):
        try:
            return datetime.fromisoformat(text).isoformat()
        except ValueError:
            pass  # The long way says which part is wrong.
    if clock := WITH_CLOCK.fullmatch(text):
        return _moment(clock, order, stated).isoformat()
    raise Unreadable("is not a date with a time of day. Write it as 2019-05-13T09:00:15.")


def _day_in(zone: str, moment: datetime) -> date:
    from zoneinfo import ZoneInfo

    return moment.astimezone(ZoneInfo(zone)).date()


def _moment(clock: re.Match[str], order: str, stated: bool) -> datetime:
    day = _day(clock["day"], order, stated)
    hour, zone = int(clock["hour"]), (clock["zone"] or "").upper()
    if clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"].upper() == "PM" else 0)
    spelled = f"{hour:02}:{clock['minute']}:{clock['second'] or '00'}.{clock['part'] or '0'}"
    try:
        return datetime.combine(day, time.fromisoformat(spelled + ZONES.get(zone, zone)))
    except ValueError:
        raise Unreadable("has a time of day that does not exist. Check it.") from None


def _day(text: str, order: str, stated: bool) -> date:
    year, month, day = _parts(" ".join(text.lower().split()), order, stated)
    full_year = int(year) if len(year) == 4 else FIRST_SHORT_YEAR + (int(year) - FIRST_SHORT_YEAR) % 100
    try:
        found = date(full_year, int(month), int(day))
    except ValueError:
        if YEAR_UNSURE.fullmatch(text):
            raise _out_of_order(order) from None
        raise Unreadable("is a date that does not exist. Check it, and write it as 2019-05-13.") from None
    if not FIRST_YEAR <= found.year <= LAST_YEAR:
        raise Unreadable(f"is not between the years {FIRST_YEAR} and {LAST_YEAR}. Check the year.")
    return found


def _parts(text: str, order: str, stated: bool) -> tuple[str, str, str]:
    """The year, the month and the day."""
    if match := YEAR_FIRST.fullmatch(text):
        return match[1], match[3], match[4]
    if match := YEAR_UNSURE.fullmatch(text):
        first, separator, second, third = match.groups()
        # Nobody who writes points puts the month first, and only with hyphens does a short year lead.
        usual = {".": ("dmy",), "/": ("dmy", "mdy"), "-": tuple(ORDERS)}[separator]
        if not (stated or order in usual) or (order == "ymd" and (len(first), len(third)) != (2, 2)):
            raise _out_of_order(order)
        return _arrange(order, first, second, third)
    if len(text) == 8 and text.isascii() and text.isdigit():
        if stated and order != "ymd" and int(text[4:6]) > 12:
            return _arrange(order, text[:2], text[2:4], text[4:])
        return text[:4], text[4:6], text[6:]
    if (match := DAY_AND_NAME.fullmatch(text)) and match[2] in MONTHS:
        year_leads = stated and order == "ymd" and len(match[3]) == 2
        return _arrange("ymd" if year_leads else "dmy", match[1], MONTHS[match[2]], match[3])
    if (match := NAME_AND_DAY.fullmatch(text)) and match[1] in MONTHS:
        return match[3], MONTHS[match[1]], match[2]
    if SERIAL.fullmatch(text):
        raise Unreadable("is a spreadsheet's serial number for a date. Format the column as dates, and save.")
    raise Unreadable("is not a date. Write it as 2019-05-13, or remove the row if it is not data.")


def _arrange(order: str, *parts: str) -> tuple[str, str, str]:
    return parts[order.index("y")], parts[order.index("m")], parts[order.index("d")]


def _out_of_order(order: str) -> Unreadable:
    return Unreadable(
        f"is not a date with the {ORDERS[order]}, which is how this column is read. "
        "Write it as 2019-05-13, or give the column's order with --date-order."
    )
