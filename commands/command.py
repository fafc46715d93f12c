"""What all commands have in common."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from commands.fields import describe
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.values import Faults, Refusal, Source
from domain.values.plain import plain


def _plain(value: object) -> object:
    if isinstance(value, str):
        return value
    return {name: plain(each) for name, each in value.items()} if type(value) is dict else plain(value)


class Command(BaseModel):
    """Making one with a faulty value raises `Refusal`, just as the ledger does when it will not take it."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True, defer_build=True)

    command: ClassVar[str]
    """Its name on the command line and in the log."""

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**{name: _plain(value) for name, value in values.items()})
        except ValidationError as error:
            raise Refusal(*describe(error)) from None

    def logged_as(self) -> str:
        return self.command

    def fingerprint(self) -> str:
        """What an idempotency key is tied to."""
        return self.model_dump_json()

    def completes(self, book: Book) -> bool:
        """False if this transaction does only a part of it, and so must not use up its idempotency key."""
        return True

    def needs_approval(self, book: Book) -> str | None:
        """What it is, such as "a capping by hand", if it must wait for a second person when approvals are on.

        A command that requires a reason, or that restates a figure, waits without saying so here.
        """
        return None

    def run(self, work: UnitOfWork) -> None:
        raise NotImplementedError


class Phase(IntEnum):
    """Files come in any order. Their rows are recorded in this one, so that each finds what it names."""

    CALENDAR = -1
    LISTINGS = 0
    NAMES = 1
    CHANGES = 2
    ACTIONS = 3
    INDICES = 4
    REST = 5


class Row(Command):
    """A command that is also a row in a kind of file. Its fields are that file's columns."""

    layout: ClassVar[str]
    header: ClassVar[tuple[str, ...]] = ()
    """The columns that such a file is recognised by, if they are not just the fields that are needed."""

    def phase(self) -> Phase:
        return Phase.REST

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        raise NotImplementedError

    @classmethod
    def record_all(cls, work: UnitOfWork, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
        """Record the rows of one phase. Rows that only make sense together override this."""
        for row, source in rows:
            with faults.at(source):
                row.record(work, source)

    def run(self, work: UnitOfWork) -> None:
        faults = Faults()
        self.record_all(work, [(self, None)], faults)
        check_securities(work, faults)
        faults.refuse_if_any()


def check_securities(work: UnitOfWork, faults: Faults) -> None:
    """What must hold among listings and actions, whichever of them came last."""
    book = work.book
    touched = [book.constituents[security] for security in sorted(work.changes.securities)]
    for constituent in touched:
        for action, cause in constituent.contradictions():
            advice = "Check the dates, and that no listing is missing. Cancel an action only if it is wrong."
            faults.add(f"{cause}. {advice}", book.action_sources[action.id])
    for clash in book.directory.clashes(touched):
        faults.add(clash)
