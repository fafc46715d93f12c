"""Defining the whole published family at once."""

from decimal import Decimal
from typing import Annotated, Any, ClassVar

from msgspec.structs import replace
from pydantic import BeforeValidator, Field

from commands.command import Command
from commands.fields import Day, Name, Positive, listed
from commands.handlers.indices import DefineIndex
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.rulebook.reading import published_family, read_rulebook
from domain.values import Faults, Refusal


class DefineFamily(Command):
    """Define the Oslo Børs index family, with its published codes and ISINs."""

    command: ClassVar[str] = "define-family"
    base_date: Day
    base_value: Positive = Field(
        default=Decimal(100), description="The level on the base date. Default: 100."
    )
    without: Annotated[tuple[Name, ...], BeforeValidator(listed)] = Field(
        default=(), description="Codes to leave out, such as OBSFX|OBSHX."
    )

    def run(self, work: UnitOfWork) -> None:
        family = published_family()
        if unknown := set(self.without) - {row["code"] for row in family}:
            raise Refusal(f'without "{min(unknown)}" is not a code of the family.')
        left_out, rows, faults = set(self.without), [], Faults()
        for row in family:
            if row["code"] in left_out or row["parent"] in left_out:
                left_out.add(row["code"])
            elif row["code"] not in work.book.indices and (cause := self._obstacle(row, work.book)):
                left_out.add(row["code"])
                work.warn(f"{row['code']} is not defined: {cause}. Run this again when that has changed.")
            else:
                cells: dict[str, Any] = {column: cell for column, cell in row.items() if cell}
                rows.append(
                    (DefineIndex(base_date=self.base_date, base_value=self.base_value, **cells), None)
                )
        DefineIndex.record_all(work, rows, faults)
        faults.refuse_if_any()

    def _obstacle(self, row: dict[str, str], book: Book) -> str | None:
        """Why an index would be empty, or could not start and so would keep its base date from closing."""
        if row["exclude"] and not book.issuer_named(row["exclude"], self.base_date):
            return f"it leaves out {row['exclude']}, which is not listed"
        universe = read_rulebook(row["rulebook"]).universe
        if row["gics"]:
            # A sector index starts on the day that it first has a member, so a code of any date will do.
            universe = replace(universe, gics=(row["gics"],))
            profiles = [profile for each in book.constituents.values() for _, profile in each.profiles]
        else:
            profiles = [each.profile_on(self.base_date) for each in book.constituents.values()]
        if universe.gics and profiles and not any(map(universe.admits, profiles)):
            return f"no share has GICS {' or '.join(universe.gics)}"
        return None
