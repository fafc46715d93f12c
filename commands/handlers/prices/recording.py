"""Recording and correcting prices: one event for each day."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import ClassVar

from pydantic import Field

from commands.closing.jumps import JumpWatch
from commands.command import Command
from commands.fields import Day, Name, NotNegative
from commands.handlers.prices.old_rows import OldRows
from commands.handlers.prices.padding import was_taken_for_a_trade
from commands.handlers.prices.rows import PriceRows, PriceTable
from commands.handlers.prices.text import Block, Lines, PriceLine
from commands.handlers.prices.withdrawing import withdraw_emptied
from commands.unit_of_work import UnitOfWork, contradiction
from domain.calculation.prices import index_price
from domain.trading_day.events import PricesCorrected, PricesRecorded
from domain.trading_day.quotes import Quote
from domain.values import Faults, SecurityId, spell
from projections.fact_history import Stream


class RecordPrice(Command):
    """One security's prices on one day. With no last price, it did not trade."""

    command: ClassVar[str] = "record-price"
    security: Name = Field(description="A ticker or an ISIN.")
    date: Day
    last: NotNegative | None = Field(default=None, description="The last official trade.")
    bid: NotNegative | None = None
    ask: NotNegative | None = None
    vwap: NotNegative | None = None
    volume: NotNegative | None = None
    turnover: NotNegative | None = Field(default=None, description="In the currency of the quote.")
    trades: NotNegative | None = None

    def table(self) -> PriceTable:
        cells = {"last": [""]} | {column: [spell(value)] for column, value in self if value is not None}
        return PriceTable(None, lambda: [([0], cells)])

    def run(self, work: UnitOfWork) -> None:
        faults = Faults()
        record_prices(work, [self.table()], faults)
        faults.refuse_if_any()


def record_prices(work: UnitOfWork, tables: Sequence[PriceTable], faults: Faults) -> None:
    rows = PriceRows(work, tables, faults)
    days = [date.fromisoformat(text) for text in sorted(rows.days) if rows.days[text]]
    if not days:
        return
    recorded, watch = set(work.prices.days(days[0], days[-1])), JumpWatch(work, days[0])
    old_rows = OldRows(work, rows, faults)
    for done, day in enumerate(days, 1):
        given, emptied = rows.take(day.isoformat()), list[SecurityId]()
        news = [(PricesRecorded, given)]
        if day in recorded or Stream.of_prices(day) in work.history.altered:
            had, lines = work.prices.on(day).by_security(), given.lines()
            emptied += old_rows.misplaced(day, lines, had)
            news = list(_changes(work, rows, day, old_rows.sift(day, lines, had), had, emptied, faults))
        for kind, block in news:
            if not faults.found:
                event = _event(kind, day, block, tables)
                watch.look_at(event, block.lasts())
                work.record(event, event.files[0] if len(event.files) == 1 else None)
        if emptied and not faults.found:
            withdraw_emptied(work, day, emptied, given.securities, tables[given.tables[0]].source)
        work.progress("Recording prices", done, len(days))


def _event(
    kind: type[PricesRecorded], day: date, block: Block, tables: Sequence[PriceTable]
) -> PricesRecorded:
    # A bulky event goes to the log and nowhere else. Whoever needs its prices reads them from there.
    quotes = block.sealed_quotes(day) if kind.bulky else block.quotes(day)
    alone = block.tables.count(block.tables[0]) == len(block.tables)
    used = {table: at for at, table in enumerate(dict.fromkeys(block.tables[:1] if alone else block.tables))}
    files = tuple(filter(None, (tables[table].source for table in used)))
    if len(files) < len(used):
        return kind(quotes=quotes)
    file_of_row = () if alone else tuple(map(used.__getitem__, block.tables))
    return kind(quotes=quotes, files=files, rows=tuple(block.rows), file_of_row=file_of_row)


def _changes(
    work: UnitOfWork,
    rows: PriceRows,
    day: date,
    lines: Lines,
    recorded: Mapping[SecurityId, Quote],
    emptied: list[SecurityId],
    faults: Faults,
) -> Iterator[tuple[type[PricesRecorded], Block]]:
    """For a day that already has prices: the rows that add to them, and the rows that correct them.

    A correction that leaves nothing of a row withdraws it, and is added to `emptied`.
    """
    news: dict[type[PricesRecorded], Lines] = {PricesRecorded: {}, PricesCorrected: {}}
    for security, text in lines.items():
        if (old := recorded.get(security)) is None:
            news[PricesRecorded][security] = text
            continue
        line = PriceLine.parse(text)
        # An empty last means no trade. Other empty cells say nothing, unless the row is a correction.
        said = {
            column: value
            for column in rows.columns[line.table]
            if (value := getattr(line.quote, column)) is not None or column == "last" or work.correct
        }
        if (new := old._replace(**said)) == old:
            work.skipped += 1
            continue
        subject, place = f"the price of {work.book.ticker(security, day)} on {day}", rows.place(*line[:2])
        was = {
            c: value
            for c in said
            if (value := getattr(old, c)) != said[c] and (c == "last" or value is not None)
        }
        table = rows.table_of(line)
        if not work.correct and was_taken_for_a_trade(old, line.quote, table.placeholders):
            work.skipped += 1
            work.warn("rows with no volume are recorded as trades. --correct mends that.", table.source)
            continue
        if was and not work.correct:
            refusal = contradiction(subject, {column: said[column] for column in was}, was)
            faults.add(str(refusal), place, refusal.code)
            continue
        if new == Quote():
            emptied.append(security)
            continue
        kept = (None if "bid" in said else old.bid, None if "ask" in said else old.ask)
        if was and new.last and (price := index_price(new.last, *kept)) != new.last:
            work.warn(
                f"{subject} keeps its bid and ask, so {price} counts, not {new.last}. Correct them too.",
                place,
            )
        news[PricesCorrected if was else PricesRecorded][security] = line._replace(quote=new).text()
    yield from ((kind, Block.of_lines(changed)) for kind, changed in news.items() if changed)
