"""A finding: something in a day's facts that is probably a slip."""

import datetime as dt
from decimal import Decimal
from hashlib import sha256
from typing import Literal, get_args

from domain.values.events import Record, spell
from domain.values.numbers import ZERO, figure

FindingKind = Literal[
    "no-prices",
    "missing-rows",
    "repeated-day",
    "split-as-shares",
    "counted-twice",
    "duplicate-action",
    "odd-dividend",
    "rate-jump",
    "off-quotes",
    "jump",
    "index-jump",
    "no-gics",
    "stale",
]
FINDING_KINDS: tuple[FindingKind, ...] = get_args(FindingKind)
"""The weightiest first: what spoils a whole day, then causes, then symptoms."""
Severity = Literal["serious", "note"]


class Finding(Record, frozen=True, kw_only=True):
    id: str
    date: dt.date
    kind: FindingKind
    subject: str
    severity: Severity
    message: str
    size: Decimal = ZERO
    """How far off the figure is, as a fraction. It orders findings of one kind."""

    @property
    def is_serious(self) -> bool:
        return self.severity == "serious"

    def rank(self) -> tuple[bool, int, Decimal, dt.date, str]:
        return not self.is_serious, FINDING_KINDS.index(self.kind), -self.size, self.date, self.subject


def finding_id(day: dt.date, kind: FindingKind, *figures: object) -> str:
    """It follows from the doubtful figures alone, so an acceptance lapses just when they change."""
    cells = (figure(each) if isinstance(each, Decimal) else spell(each) for each in (kind, *figures))
    return f"{day:%Y%m%d}-{sha256('|'.join(cells).encode()).hexdigest()[:8]}"


def day_of_finding(id: str) -> dt.date | None:
    try:
        return dt.date.fromisoformat(id.partition("-")[0])
    except ValueError:
        return None
