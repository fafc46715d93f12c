"""Rows of prices that have come before, and were corrected, withdrawn or given to another security."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache

import sqlalchemy as sa

from commands.handlers.prices.rows import PriceRows
from commands.handlers.prices.text import Lines, PriceLine
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.directory import described
from domain.trading_day.quotes import Quote
from domain.values import Faults, Refusal, SecurityId
from projections.book_loader import BookLoader
from projections.fact_history import Stream, Version
from projections.log import Log
from projections.positions import end_of_command


class OldRows:
    def __init__(self, work: UnitOfWork, rows: PriceRows, faults: Faults) -> None:
        self._work, self._rows, self._faults = work, rows, faults
        self._loader = BookLoader()
        self._book_at = lru_cache(4)(self._load)

    def sift(self, day: date, lines: Lines, recorded: Mapping[SecurityId, Quote]) -> Lines:
        """Without the rows that would undo a correction or a withdrawal.

        A day that has lost all its rows takes any other file whole: some of its rows may have been right.
        """
        work, stream = self._work, Stream.of_prices(day)
        if stream not in work.history.altered:
            return lines
        parsed = {security: PriceLine.parse(text) for security, text in lines.items()}
        old = {
            s: by for s, line in parsed.items() if (by := self._replacing(stream, s, line, recorded.get(s)))
        }
        again = {
            s for s, line in parsed.items() if s not in recorded and self._withdraws_again(stream, s, line)
        }
        if not recorded and old.keys() | again != lines.keys():
            return lines
        work.skipped += len(again)
        for security, by in old.items():
            subject = f"the price of {work.book.ticker(security, day)} on {day}"
            if security not in again and work.skips_old_row(
                subject, by, self._rows.place(*parsed[security][:2])
            ):
                again.add(security)
        return {security: text for security, text in lines.items() if security not in again}

    def _replacing(
        self, stream: Stream, security: SecurityId, line: PriceLine, now: Quote | None
    ) -> Version | None:
        said = self._said(line)
        if now and _fits(now, said):
            return None
        return self._work.history.replacing(stream, security, lambda was: _fits(was, said))

    def _withdraws_again(self, stream: Stream, security: SecurityId, line: PriceLine) -> bool:
        """The file that withdrew a row by leaving it empty must not bring it back as one without a trade."""
        known = self._work.history.live(stream, security)
        return bool(known and line.quote == Quote() and self._rows.place(*line[:2]) and not known[-1].value)

    def _said(self, line: PriceLine) -> dict[str, Decimal | None]:
        """An empty last means no trade. Other empty cells say nothing, unless the row is a correction."""
        given = ((column, getattr(line.quote, column)) for column in self._rows.columns[line.table])
        return {c: value for c, value in given if value is not None or c == "last" or self._work.correct}

    def misplaced(self, day: date, lines: Lines, recorded: Mapping[SecurityId, Quote]) -> list[SecurityId]:
        """The securities that got one of these rows when its ticker or ISIN was thought to be theirs."""
        book, found = self._work.book, []
        strays = recorded.keys() - lines.keys()
        for security in (each for each in lines if each not in recorded) if strays else ():
            owner = book.constituents[security]
            for other in (each for each in book.directory.namesakes(owner) if each.id in strays):
                if not self._was_taken_for(owner.name_on(day)[2:], other.id, day):
                    continue
                line = PriceLine.parse(lines[security])
                said = f"the row for {described(owner, day)} on {day}"
                place, whom = self._rows.place(*line[:2]), described(other, day)
                if not _fits(recorded[other.id], self._said(line)):
                    self._work.warn(
                        f"{said} is recorded. {whom} keeps a row from when it had that name. If that is not "
                        "its own, withdraw it with `indexledger withdraw-prices`.",
                        place,
                    )
                elif self._work.correct:
                    self._work.warn(f"{said} was recorded for {whom}, and is moved.", place)
                    found.append(other.id)
                else:
                    self._faults.add(
                        f"{said} is already recorded for {whom}, which then had that name. To move it, "
                        "repeat the command with --correct and --reason.",
                        place,
                    )
        return found

    def _was_taken_for(self, names: Iterable[str | None], security: SecurityId, day: date) -> bool:
        """Whether a name meant that security, as known when its row of the day was recorded."""
        position = self._work.prices.sources(day)[security].position
        end = self._work.projector.connection.scalar(sa.select(end_of_command(position)))
        for name in filter(None, names) if end else ():
            with suppress(Refusal):
                if self._book_at(end).directory.find(name, day).id == security:
                    return True
        return False

    def _load(self, position: int) -> Book:
        return self._loader.load(Log(self._work.projector.connection), position)


def _fits(quote: object, said: Mapping[str, Decimal | None]) -> bool:
    return all(getattr(quote, column) == value for column, value in said.items())
