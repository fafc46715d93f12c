"""The common commands, as methods. `execute` takes every other."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from commands.approvals.answers import Approve, Reject, SetApprovals
from commands.command import Command
from commands.handlers.actions import CancelAction, RecordAction
from commands.handlers.closing import Redecide
from commands.handlers.compositions import Rebalance
from commands.handlers.editions import AdoptEdition
from commands.handlers.indices import DefineIndex, WithRulebook
from commands.handlers.securities import ListSecurity
from commands.receipt import Receipt, WriteOptions
from domain.constituent.actions import ActionType
from indexledger.api.arguments import Day, Number
from indexledger.api.executing import Executing
from infrastructure.files.rulebook_file import with_rulebook_file


class Writes(Executing):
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
        type: ActionType,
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
        """An ordinary dividend, per share before any split that day. By default in the ledger's currency."""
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
        """`new_shares` replace `old_shares`. A reverse split has fewer new than old."""
        terms = {"new_shares": new_shares, "old_shares": old_shares, "id": id}
        return self.record_action("split", security, ex_date, terms, **options)

    def cancel_action(self, id: str, **options: Unpack[WriteOptions]) -> Receipt:
        """Withdraw a corporate action. It needs a reason, and what followed from the action is restated."""
        return self._run(CancelAction, options, id=id)

    def rebalance(
        self,
        code: str,
        effective_date: Day,
        shares: Mapping[str, Number],
        capping_factors: Mapping[str, Number] | None = None,
        *,
        by_weight: bool = False,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """The whole membership from a date, by ticker or ISIN. With `by_weight`, `shares` holds weights."""
        members = {"shares": shares, "by_weight": by_weight, "capping_factors": capping_factors or {}}
        return self._run(Rebalance, options, index=code, effective_date=effective_date, **members)

    def redecide(self, start: Day, code: str | None = None, **options: Unpack[WriteOptions]) -> Receipt:
        """Take the decisions from a date again, on the facts now known."""
        return self._run(Redecide, options, start=start, index=code)

    def adopt_edition(self, **options: Unpack[WriteOptions]) -> Receipt:
        """Calculate by the newest edition. With `dry_run`, the receipt shows what that would restate."""
        return self.execute(AdoptEdition(), **options)

    def _run(self, model: type[Command], options: WriteOptions, /, **values: Any) -> Receipt:
        return self.execute(local_command(model, values), **options)

    def set_approvals(self, on: bool, **options: Unpack[WriteOptions]) -> Receipt:
        """Switching them off is itself a proposal."""
        if not isinstance(on, bool):  # "off" would count as true.
            raise TypeError(f"set_approvals takes True or False, and not {on!r}.")
        return self.execute(SetApprovals(setting="on" if on else "off"), **options)

    def approve(self, id: int, **options: Unpack[WriteOptions]) -> Receipt:
        """Approve another person's proposal. With `dry_run`, the receipt shows what that would change."""
        return self.execute(Approve(id=id), **options)

    def reject(self, id: int, **options: Unpack[WriteOptions]) -> Receipt:
        """Turn a proposal down, or withdraw one's own. It needs a reason."""
        return self.execute(Reject(id=id), **options)


def local_command(model: type[Command], values: Mapping[str, Any]) -> Command:
    """A command from a user of this machine, whose rulebook may be a file on it."""
    command = model(**values)
    return with_rulebook_file(command, Path()) if isinstance(command, WithRulebook) else command
