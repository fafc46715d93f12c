"""The writes that take files, or the rows of files."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import time
from typing import Any, Literal, Unpack

from commands.command import Row
from commands.handlers.batch import Batch
from commands.handlers.market import Init
from commands.handlers.new_index import CreateIndex
from commands.handlers.prices.recording import RecordPrice
from commands.receipt import Receipt, WriteOptions
from indexledger.api.arguments import Day, Number, as_day
from indexledger.api.executing import Executing
from indexledger.api.files import File, as_file, as_files, for_market
from infrastructure.files.equity_list import ListingForm, forms, open_list, read_listings
from infrastructure.files.holdings import read_holdings
from infrastructure.files.importing import read_batch
from infrastructure.files.reader import ReadOptions
from projections.view import Answer


class Imports(Executing):
    def import_files(
        self,
        *sources: File | Iterable[File],
        read: ReadOptions | None = None,
        skip_unknown: bool = False,
        unadjust: bool = False,
        skip_unusable: bool = False,
        empty_days_are_closed: bool = False,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """Files and folders of any kinds, in any order, as one command.

        `unadjust` restores raw prices from a file's own dividends and splits, and records those. With
        `skip_unusable`, prices, rates and actions that cannot be used go to the receipt's `unusable`.
        """
        read = for_market(read, self._exchange())
        batch = read_batch(
            as_files(sources), read, skip_unknown, unadjust=unadjust, skip_unusable=skip_unusable
        )
        batch = batch.model_copy(update={"empty_days_are_closed": empty_days_are_closed})
        return self.execute(batch, **options)

    def create_index(
        self,
        code: str,
        holdings: File,
        *sources: File | Iterable[File],
        name: str | None = None,
        base_date: Day | None = None,
        base_value: Number = 100,
        unadjust: bool = False,
        skip_unusable: bool = False,
        method: Literal["chain", "divisor"] = "chain",
        empty_days_are_closed: bool = False,
        calendar: str | None = None,
        currency: str | None = None,
        timezone: str | None = None,
        opens: time | str | None = None,
        closes: time | str | None = None,
        read: ReadOptions | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """A manual index from a file of `security,shares`, with the files that hold their prices.

        Holdings that the ledger lacks are listed. By default it starts when all of them have a price.
        `calendar` and the arguments after it are those of `init`.
        """
        init = Init(calendar=calendar, currency=currency, timezone=timezone, opens=opens, closes=closes)
        read, own = for_market(read, init.market(self._exchange())[0]), as_file(holdings)
        held, notices = read_holdings(own, replace(read, security=None))
        files = read_batch(as_files(sources), read, but=own, unadjust=unadjust, skip_unusable=skip_unusable)
        files = files.model_copy(update={"notices": (*notices, *files.notices)})
        files = files.model_copy(update={"empty_days_are_closed": empty_days_are_closed})
        about: dict[str, Any] = {"code": code, "name": name, "base_date": base_date, "base_value": base_value}
        about |= {"method": method, "market": init if init.model_dump(exclude_none=True) else None}
        return self.execute(CreateIndex(holdings=held, files=files, **about), **options)

    def listing_form(self, equities: File, *, read: ReadOptions | None = None) -> Answer[ListingForm]:
        """Euronext's list of equities for the ledger's market, with empty cells for what a listing needs."""
        table = open_list(as_file(equities), for_market(read, self._exchange()))
        return Answer(ListingForm, forms(table), 0, table.notices)

    def register_securities(
        self,
        equities: File,
        facts: File,
        *,
        listed_on: Day | None = None,
        read: ReadOptions | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """List the securities of Euronext's list for which `facts` gives `listed_on` and `shares`."""
        read = for_market(read, self._exchange())
        table = open_list(as_file(equities), read)
        return self.execute(read_listings(table, as_file(facts), as_day(listed_on), read), **options)

    def import_rows(self, rows: Iterable[Row | RecordPrice], **options: Unpack[WriteOptions]) -> Receipt:
        """The same, from rows that a program has made."""
        given = list(rows)
        for number, row in enumerate(given, 1):
            if not isinstance(row, Row | RecordPrice):
                raise TypeError(
                    f"Row {number} is a {type(row).__name__}, and not a row of a file, such as RecordPrice "
                    "or RecordAction. Other commands go to `execute`."
                )
        prices = [row.table() for row in given if isinstance(row, RecordPrice)]
        return self.execute(
            Batch(rows=[(row, None) for row in given if isinstance(row, Row)], prices=prices), **options
        )
