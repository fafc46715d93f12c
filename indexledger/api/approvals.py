"""The setting, and a second person's answer."""

from typing import Unpack

from commands.approvals.answers import Approve, Reject, SetApprovals
from commands.receipt import Receipt, WriteOptions
from indexledger.api.executing import Executing


class Approvals(Executing):
    def set_approvals(self, on: bool, **options: Unpack[WriteOptions]) -> Receipt:
        """Switching them off is itself a proposal."""
        if not isinstance(on, bool):  # "off" would count as true.
            raise TypeError(f"set_approvals takes True or False, and not {on!r}.")
        return self.execute(SetApprovals(setting="on" if on else "off"), **options)

    def approve(self, id: int, **options: Unpack[WriteOptions]) -> Receipt:
        """Approve another person's proposal. With `dry_run`, the receipt shows what that would change."""
        return self.execute(Approve(id=id), **options)

    def reject(self, id: int, **options: Unpack[WriteOptions]) -> Receipt:
        return self.execute(Reject(id=id), **options)
