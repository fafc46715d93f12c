"""The writes that have a method of their own. `execute` takes every other command."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from commands.actions import CancelAction, RecordAction
from commands.batch import Batch
from commands.closing import Close, Redecide
from commands.command import Command, Row
from commands.compositions import Rebalance
from commands.indices import DefineIndex, WithRulebook
from commands.new_index import CreateIndex
from commands.prices import RecordPrice
from commands.receipt import Receipt, WriteOptions
from commands.securities import ListSecurity
from commands.settlement import DayRefused
from domain.calendar import DAY
from domain.errors import Refusal
from domain.trading_day import DayClosed
from indexledger.api.base import Day, LedgerBase, as_day, check_options
from infrastructure.equity_list import ListingForm, forms, open_list, read_listings
from infrastructure.importing import read_batch, read_holdings, with_rulebook_file
from infrastructure.tables import ReadOptions, Upload
from projections.view import Answer

Number = Decimal | int | str
File = str | PathLike[str] | Upload
DAYS_IN_A_BATCH = 500


def as_file(source: File) -> Path | Upload:
    return source if isinstance(source, Upload) else Path(source)


class CloseStopped(Refusal):
    """A day was refused. `receipt` tells of the days before it, which are closed."""

    def __init__(self, refusal: Refusal, receipt: Receipt) -> None:
        super().__init__(*refusal.faults)
        self.receipt = receipt


class Writes(LedgerBase):
    def import_files(
        self,
        *sources: File,
        read: ReadOptions | None = None,
        skip_unknown: bool = False,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """Files and folders of any kinds, in any order, as one command."""
        return self.execute(read_batch(map(as_file, sources), read or ReadOptions(), skip_unknown), **options)

    def create_index(
        self,
        code: str,
        holdings: File,
        *sources: File,
        name: str | None = None,
        base_date: Day | None = None,
        base_value: Number = 100,
        read: ReadOptions | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """A manual index from a file of `security,shares`, with the files that hold their prices.

        Holdings that the ledger lacks are listed. By default it starts when all of them have a price.
        """
        read, own = read or ReadOptions(), as_file(holdings)
        held, notices = read_holdings(own, replace(read, security=None))
        files = read_batch(map(as_file, sources), read, but=own)
        files = files.model_copy(update={"notices": (*notices, *files.notices)})
        about = {"code": code, "name": name, "base_date": base_date, "base_value": base_value}
        return self._run(CreateIndex, options, holdings=held, files=files, **about)

    def listing_form(self, equities: File, *, read: ReadOptions | None = None) -> Answer[ListingForm]:
        """The Oslo rows of Euronext's list of equities, with empty cells for what a listing also needs."""
        table = open_list(as_file(equities), read or ReadOptions())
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
        table = open_list(as_file(equities), read or ReadOptions())
        return self.execute(
            read_listings(table, as_file(facts), as_day(listed_on), read or ReadOptions()), **options
        )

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

    def close(self, through: Day | None = None, **options: Unpack[WriteOptions]) -> Receipt:
        """Close each trading day not yet closed, by default through the last with prices.

        A long run commits in batches of whole days, and raises `CloseStopped` at a day that it refuses.
        """
        check_options(options)
        with self._view() as view:
            last = as_day(through) or max(view.prices.days(), default=None)
            done = Receipt("close", view.position, view.last_closed)
        if last is None:
            raise Refusal("There is nothing to close: the ledger has no prices. Import them first.")
        most_days = None if options.get("dry_run") else DAYS_IN_A_BATCH
        try:
            while True:
                receipt = self.execute(Close(through=last, most_days=most_days), **options)
                done = done.followed_by(receipt)
                was_full = most_days and receipt.events.get(DayClosed.topic) == most_days
                if receipt.repeated or receipt.last_closed == last or not was_full:
                    return done
        except DayRefused as refusal:
            if view.first_day and refusal.day > view.first_day:
                options["idempotency_key"] = None
                done = done.followed_by(self.execute(Close(through=refusal.day - DAY), **options))
            raise CloseStopped(refusal, done) from None

    def rebuild(self, *, actor: str | None = None, reason: str | None = None, dry_run: bool = False) -> int:
        """Make the projections anew from the events. It records nothing, and returns the position."""
        if not self.exists():
            raise self._database.missing()
        with self._maintaining("rebuild", actor, reason, dry_run) as connection:
            self._schema.rebuild(connection, self._progress)
        with self._view() as view:
            return view.position

    def list_security(
        self,
        ticker: str,
        name: str,
        listed_on: Day,
        shares: Number,
        facts: Mapping[str, Any] | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """`facts` holds any further columns of a securities file, such as `isin` and `gics`."""
        return self._run(
            ListSecurity,
            options,
            ticker=ticker,
            name=name,
            listed_on=listed_on,
            shares=shares,
            **(facts or {}),
        )

    def define_index(
        self,
        code: str,
        name: str,
        rulebook: str,
        base_date: Day,
        base_value: Number,
        *,
        gics: str | None = None,
        parent: str | None = None,
        exclude: str | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """`rulebook` is the name of a built-in, or the path of a TOML file."""
        base = {
            "base_date": base_date,
            "base_value": base_value,
            "gics": gics,
            "parent": parent,
            "exclude": exclude,
        }
        return self._run(DefineIndex, options, code=code, name=name, rulebook=rulebook, **base)

    def record_action(
        self,
        type: str,
        security: str,
        ex_date: Day | None = None,
        terms: Mapping[str, Any] | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """An action of any type. `terms` holds its further columns, such as `id`, `price` and `other`.

        For a merger or a delisting, `notice_at` among the terms can take the place of the ex-date.
        """
        dated = {"ex_date": ex_date} if ex_date else {}
        return self._run(RecordAction, options, type=type, security=security, **dated, **(terms or {}))

    def announce_dividend(
        self,
        security: str,
        ex_date: Day,
        amount: Number,
        *,
        currency: str | None = None,
        id: str | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        return self.record_action(
            "dividend", security, ex_date, {"amount": amount, "currency": currency, "id": id}, **options
        )

    def apply_split(
        self,
        security: str,
        ex_date: Day,
        new_shares: Number,
        old_shares: Number,
        *,
        id: str | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        terms = {"new_shares": new_shares, "old_shares": old_shares, "id": id}
        return self.record_action("split", security, ex_date, terms, **options)

    def cancel_action(self, id: str, **options: Unpack[WriteOptions]) -> Receipt:
        return self._run(CancelAction, options, id=id)

    def rebalance(
        self,
        code: str,
        effective_date: Day,
        shares: Mapping[str, Number],
        capping_factors: Mapping[str, Number] | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """The whole membership from a date, by ticker or ISIN."""
        members = {"shares": shares, "capping_factors": capping_factors or {}}
        return self._run(Rebalance, options, index=code, effective_date=effective_date, **members)

    def redecide(self, start: Day, code: str | None = None, **options: Unpack[WriteOptions]) -> Receipt:
        """Take the decisions from a date again, on the facts now known."""
        return self._run(Redecide, options, start=start, index=code)

    def _run(self, model: type[Command], options: WriteOptions, /, **values: Any) -> Receipt:
        return self.execute(local_command(model, values), **options)


def local_command(model: type[Command], values: Mapping[str, Any]) -> Command:
    """A command from a user of this machine, whose rulebook may be a file on it."""
    command = model(**values)
    return with_rulebook_file(command, Path()) if isinstance(command, WithRulebook) else command
