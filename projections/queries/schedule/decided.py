"""Everything that is decided or ordered and not yet in force. Each forward view reads it from here."""

import datetime as dt
from collections.abc import Iterator
from typing import Literal, NamedTuple

from domain.book import Book
from domain.index.adjustments import AddMember, RemoveMember, SetShares
from domain.index.aggregate import Index
from domain.index.decisions import IndexCapped, ReviewHeld
from domain.segment.events import MembersAdmitted, MembersLeft
from domain.values import SecurityId
from projections.sentences import adjustment_phrase

Kind = Literal["review", "composition", "capping", "adjustment", "methodology", "start", "segment", "ruling"]


class Decided(NamedTuple):
    date: dt.date
    """The first day on which it is in force."""
    subject: str
    """An index code, "segments" or "derivatives"."""
    kind: Kind
    what: str
    moves_shares: bool = False
    securities: tuple[SecurityId, ...] = ()
    """Empty if it concerns the whole subject."""


def decided(book: Book, after: dt.date | None = None) -> list[Decided]:
    """What comes into force after a close, by default the last."""
    after = after or book.last_closed or dt.date.min
    found = [each for index in book.indices.values() for each in _of_index(index, book, after)]
    found += (each for each in _of_market(book, after) if each.date > after)
    return sorted(found, key=lambda each: (each.date, each.subject))


def summary(coming: list[Decided]) -> str | None:
    """Such as "2019-06-24: capping (OBX, OBXP)". `calendar` has the details, and any dates past the fifth."""
    subjects: dict[dt.date, dict[str, dict[str, None]]] = {}
    for each in coming:
        kind = {"segment": "change", "methodology": "new rulebook"}.get(each.kind, each.kind)
        subjects.setdefault(each.date, {}).setdefault(kind, {})[each.subject] = None
    days = [
        f"{day}: " + ", ".join(f"{kind} ({', '.join(named)})" for kind, named in kinds.items())
        for day, kinds in subjects.items()
    ]
    more = [f"and more on {len(days) - 5:,} later dates"] if len(days) > 6 else days[5:]
    return "; ".join([*days[:5], *more]) or None


def _of_index(index: Index, book: Book, after: dt.date) -> Iterator[Decided]:
    code, base_date, parent = index.code, index.definition.base_date, index.definition.parent
    found = list(_ordered(index, book, after))
    for each in index.decisions.values():
        if each.decided_on <= after < each.effective_on:
            if isinstance(each, IndexCapped):
                found.append(Decided(each.effective_on, code, "capping", f"capping ({each.trigger})", True))
            elif isinstance(each, ReviewHeld):
                found.append(Decided(each.effective_on, code, "review", "review", True))
    if parent and any(index.rules_on(day).shares == "parent" for day in (after, *index.methodologies)):
        found += (
            each._replace(subject=code)
            for each in _of_index(book.indices[parent], book, after)
            if each.moves_shares and index.rules_on(each.date).shares == "parent"
        )
    if book.last_closed and base_date > after:
        yield Decided(base_date, code, "start", "base date")
    # What ends an index is dated on its first day without a level.
    for item in found:
        if base_date <= item.date < index.ends or (item.date == index.ends and not item.moves_shares):
            yield item


def _ordered(index: Index, book: Book, after: dt.date) -> Iterator[Decided]:
    code, lineage = index.code, book.lineage(index)
    for day in sorted({day for each in lineage for day in each.compositions if day > after}):
        if book.composition(index, day):
            yield Decided(day, code, "composition", "composition", True)
    for day in sorted({day for each in lineage for day in each.adjustments_on if day > after}):
        for order in book.adjustments(index, day):
            moves = isinstance(order, AddMember | RemoveMember | SetShares)
            yield Decided(day, code, "adjustment", adjustment_phrase(order, book), moves, order.securities())
    for day, (name, _) in index.methodologies.items():
        if day > after:
            yield Decided(day, code, "methodology", f"rulebook {name}")


def _of_market(book: Book, after: dt.date) -> Iterator[Decided]:
    def move(day: dt.date, security: SecurityId, verb: str, segment: str) -> Decided:
        what = f"{book.ticker(security, day)} {verb} the segment {segment}"
        return Decided(day, "segments", "segment", what, securities=(security,))

    for decided_on, decisions in book.decisions.items():
        for each in decisions.values() if decided_on <= after else ():
            if isinstance(each, MembersAdmitted | MembersLeft) and each.effective_on > after:
                verb = "enters" if isinstance(each, MembersAdmitted) else "leaves"
                yield from (move(each.effective_on, s, verb, each.segment) for s in each.members)
    for day, assigned in book.segment_assignments.items():
        yield from (move(day, security, "is assigned to", name) for security, name in assigned.items())
    for ruling in book.derivatives.rulings.values():
        yield Decided(ruling.effective_on, "derivatives", "ruling", f"ruling {ruling.id}")
