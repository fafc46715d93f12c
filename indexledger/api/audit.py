"""Proving the figures."""

from domain.errors import LedgerError
from indexledger.api.base import LedgerBase
from infrastructure.chain import first_break
from projections.queries.status import Head, head
from projections.view import View


class VerificationFailed(LedgerError):
    """The ledger is not what its own log says that it is."""


class Audit(LedgerBase):
    def verify(self) -> Head:
        """Check the hash chain from the first event, and return the head that it leads to."""
        with self._reading() as connection:
            if fault := first_break(connection):
                raise VerificationFailed(fault)
            return head(View(connection, self._loader))
