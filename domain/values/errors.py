"""The errors that a user may see. Each names its cause, and none needs a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager

MOST_FAULTS_SHOWN = 50


class LedgerError(Exception):
    """The base of every error that indexledger raises on purpose."""

    code = "failed"
    """For programs: unlike the wording, it stays the same from release to release."""


class Refusal(LedgerError):
    """Input that the ledger will not take. Nothing of the refused command is recorded."""

    code = "refused"

    def __init__(self, *faults: str, code: str | None = None) -> None:
        self.faults, self.code = faults, code or self.code
        shown = list(faults[:MOST_FAULTS_SHOWN])
        if len(faults) > len(shown):
            shown.append("There are more faults. Mend these, and try again.")
        super().__init__("\n".join(shown))


class NotFound(Refusal):
    """A name that the ledger does not know."""

    code = "not_found"


class StorageError(LedgerError):
    """The database cannot be reached, is not a ledger, or cannot be written."""

    code = "storage_failed"


class VerificationFailed(LedgerError):
    """The ledger, or an export of it, is not what its own log says that it is."""

    code = "verification_failed"


class Faults:
    """Gathers the faults of many rows, so that a user can mend them all in one go."""

    def __init__(self) -> None:
        self.found: list[str] = []
        self._codes: set[str] = set()

    def add(self, fault: str, place: object = None, code: str = Refusal.code) -> None:
        self._codes.add(code)
        self.found.append(f"{place}: {fault}" if place else fault)
        if len(self.found) > MOST_FAULTS_SHOWN:
            self.refuse_if_any()

    @contextmanager
    def at(self, place: object) -> Iterator[None]:
        """Keep a refusal raised in the block as a fault at `place`, and carry on."""
        try:
            yield
        except Refusal as refusal:
            for fault in refusal.faults:
                self.add(fault, place, refusal.code)

    def refuse_if_any(self) -> None:
        if self.found:
            raise Refusal(*self.found, code=min(self._codes) if len(self._codes) == 1 else None)
