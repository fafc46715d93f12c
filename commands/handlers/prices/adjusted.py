"""Remembers which prices came back-adjusted, and records the actions that were taken out of others."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from commands.handlers.actions import RecordAction
from commands.handlers.prices.rows import PriceTable
from commands.unit_of_work import UnitOfWork
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.issues import Issue
from domain.constituent.adjusted import AdjustedSpan, counted_twice, with_span, without_days
from domain.constituent.aggregate import Constituent
from domain.values import Source

LONGEST_PAUSE = timedelta(days=7)
"""Raw prices with no more than this between them are one stretch."""


def note_adjusted(work: UnitOfWork, tables: Sequence[PriceTable]) -> None:
    """After the prices are recorded. Raw prices that take the place of adjusted ones end the note."""
    noted = [each for each in work.book.constituents.values() if each.adjusted]
    names = {name for each in noted for held in each.names for name in (held.ticker, held.isin) if name}
    for table in sorted(tables, key=lambda table: bool(table.adjusted_for)):
        if table.adjusted_for or names:
            for constituent, days in _days(work, table, None if table.adjusted_for else names).items():
                _note(work, table, constituent, days)


def _note(work: UnitOfWork, table: PriceTable, constituent: Constituent, days: list[date]) -> None:
    spans = before = constituent.adjusted
    if work.correct or not table.adjusted_for:
        # A row that was skipped shows nothing: it may be the adjusted price once more.
        replaced = [
            day for day in days if work.correct or table.restored is not None or day in work.changes.priced
        ]
        for first, last in _stretches(replaced):
            spans = without_days(spans, first, last)
    if table.adjusted_for and days[0] < days[-1]:
        spans = with_span(spans, AdjustedSpan(days[0], days[-1], table.adjusted_for))
    if spans == before:
        return
    work.record(constituent.note_adjusted(spans, days[0]), table.source)
    for action in constituent.history:
        if (why := counted_twice(spans, action)) and not counted_twice(before, action):
            ticker = constituent.name_on(action.ex_date).ticker
            work.warn(
                f"the action {action.id} for {ticker} on {action.ex_date} {why}",
                table.source,
                "counted-twice",
            )


def _days(work: UnitOfWork, table: PriceTable, only: set[str] | None) -> dict[Constituent, list[date]]:
    by_name: defaultdict[str, set[str]] = defaultdict(set)
    for _, cells in table.chunks():
        wanted = {name for name in set(cells["security"]) if only is None or name.upper() in only}
        for text, name in zip(cells["date"], cells["security"], strict=True) if wanted else ():
            if name in wanted:
                by_name[name].add(text)
    found: defaultdict[Constituent, set[date]] = defaultdict(set)
    for name, texts in by_name.items():
        uses = work.book.directory.uses(name.upper())
        for day in map(date.fromisoformat, texts) if uses else ():
            bearer = next((each for each, held in reversed(uses) if held.since <= day), uses[0][0])
            found[bearer].add(day)
    return {constituent: sorted(days) for constituent, days in found.items()}


def _stretches(days: list[date]) -> Iterator[tuple[date, date]]:
    start = 0
    for at, day in enumerate(days, 1):
        if at == len(days) or days[at] - day > LONGEST_PAUSE:
            yield days[start], day
            start = at


def restored_actions(
    work: UnitOfWork, tables: Sequence[PriceTable]
) -> Iterator[tuple[RecordAction, Source | None]]:
    """The dividends and splits of files whose raw prices were restored, unless the ledger has them."""
    book = work.book
    for table in tables:
        for row, source in table.restored or ():
            # A name that is not known is reported, or left out, with its prices.
            if not (row.ex_date and (uses := book.directory.uses(row.security))):
                continue
            constituent = book.directory.holder(row.security, row.ex_date) or uses[-1][0]
            kind = Cash if row.amount else Issue
            own = [a for a in constituent.history if a.ex_date == row.ex_date and isinstance(a.terms, kind)]
            if own and not (work.correct and _is_its_own(row, own[0].id)):
                work.skipped += 1
                given = (getattr(own[0].terms, name, None) for name in ("amount", "new_shares", "old_shares"))
                if (*given,) != (row.amount, row.new_shares, row.old_shares):
                    said = f"the {row.type} of {row.security} on {row.ex_date} is not recorded"
                    work.warn(f"{said}, since the ledger has {own[0].id} on that day. Compare them.", source)
                continue
            quoted = constituent.profile_on(row.ex_date).currency
            abroad = row.amount and quoted != book.currency
            yield (row.model_copy(update={"currency": quoted}) if abroad else row), source


def _is_its_own(row: RecordAction, id: str) -> bool:
    return id == f"{row.security}-{row.type}-{row.ex_date}"
