"""Many rows of any kinds, recorded as one command. An import is such a batch."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, ClassVar, cast

from pydantic import ConfigDict, SkipValidation

from commands.command import Command, Phase, Row, check_securities
from commands.handlers.actions import RecordAction
from commands.handlers.adjustments import AdjustIndex
from commands.handlers.calendar import CalendarRow, RecordRate
from commands.handlers.compositions import CompositionRow
from commands.handlers.derivatives.contracts import RecordContracts
from commands.handlers.derivatives.listing_table import SetListingTable
from commands.handlers.derivatives.prices import RecordSeriesPrice
from commands.handlers.derivatives.series import ListSeries
from commands.handlers.empty_days import empty_days
from commands.handlers.indices import DefineIndex
from commands.handlers.prices.adjusted import note_adjusted, restored_actions
from commands.handlers.prices.recording import record_prices
from commands.handlers.prices.rows import PriceTable
from commands.handlers.securities import ListSecurity
from commands.handlers.segments import AssignSegment
from commands.handlers.shareholders import ShareholderRow
from commands.handlers.unusable import record_usable_actions, usable_prices
from commands.handlers.withdrawn_rows import without_withdrawn
from commands.receipt import UnusableRow
from commands.unit_of_work import UnitOfWork
from domain.values import Faults, Source

AFTER_PRICES: tuple[type[Row], ...] = (ListSeries, SetListingTable, RecordContracts, RecordSeriesPrice)
"""A series with no listing date takes it from the ledger's days, which prices in the same batch may start."""
ROW_TYPES: tuple[type[Row], ...] = (
    CalendarRow,
    ListSecurity,
    RecordAction,
    DefineIndex,
    CompositionRow,
    AdjustIndex,
    RecordRate,
    ShareholderRow,
    AssignSegment,
    *AFTER_PRICES,
)
"""Within a phase, rows are recorded in this order."""


class Batch(Command):
    model_config = ConfigDict(arbitrary_types_allowed=True)

    command: ClassVar[str] = "import"
    rows: SkipValidation[Sequence[tuple[Row, Source | None]]] = ()
    prices: SkipValidation[Sequence[PriceTable]] = ()
    faults: tuple[str, ...] = ()
    """Found while the files were read, and reported together with those found here."""
    notices: tuple[str, ...] = ()
    unusable: SkipValidation[Sequence[UnusableRow] | None] = None
    """If rows that cannot be used are to be left out, those found so while the files were read."""
    empty_days_are_closed: bool = False

    def fingerprint(self) -> str:
        rows = {source.sha256 if source else row.fingerprint() for row, source in self.rows}
        prices = {
            table.source.sha256 if table.source else repr(list(table.chunks())) for table in self.prices
        }
        restored = {"unadjusted" for table in self.prices if table.restored is not None}
        return (
            "\n".join(sorted(rows | prices | restored))
            + "\nempty days are closed" * self.empty_days_are_closed
        )

    def run(self, work: UnitOfWork) -> None:
        faults = Faults()
        for fault in self.faults:
            faults.add(fault)
        for notice in self.notices:
            work.warn(notice)
        groups: defaultdict[tuple[Phase, int], list[tuple[Row, Source | None]]] = defaultdict(list)
        closures: list[tuple[CalendarRow, Source | None]] = []
        holidays = empty_days(work, self.prices, self.rows) if self.empty_days_are_closed else []
        for row, source in (*self.rows, *holidays):
            if isinstance(row, CalendarRow) and row.must_wait(work):
                closures.append((row, source))
            else:
                groups[row.phase(), ROW_TYPES.index(type(row))].append((row, source))
        endings = [
            part for row, _ in self.rows if isinstance(row, RecordAction) and (part := row.name_ending())
        ]
        in_turn = [(ROW_TYPES[kind], groups[phase, kind]) for phase, kind in sorted(groups)]
        for model, given in in_turn:
            rows = without_withdrawn(work, given)
            if model is RecordAction:
                self._record_actions(work, rows, faults)
            elif model is ListSecurity:
                ListSecurity.record_all(work, cast(Any, rows), faults, endings)
            elif model not in AFTER_PRICES:
                model.record_all(work, rows, faults)
        prices = [table.as_known(work.book.directory.uses) for table in self.prices]
        self._record_actions(work, list(restored_actions(work, prices)), faults)
        if self.unusable is not None:
            work.unusable += self.unusable
            prices = [usable_prices(work, table) for table in prices]
        check_securities(work, faults)
        record_prices(work, prices, faults)
        if not faults.found:
            note_adjusted(work, prices)
        CalendarRow.record_all(work, closures, faults)
        for model, rows in in_turn:
            if model in AFTER_PRICES:
                model.record_all(work, rows, faults)
        faults.refuse_if_any()

    def _record_actions(
        self, work: UnitOfWork, rows: Sequence[tuple[Row, Source | None]], faults: Faults
    ) -> None:
        actions = [(row, source) for row, source in rows if isinstance(row, RecordAction)]
        (RecordAction.record_all if self.unusable is None else record_usable_actions)(work, actions, faults)
