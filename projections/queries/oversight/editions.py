"""What each edition of the calculation has mended, and whether the ledger follows it."""

from dataclasses import dataclass

from domain.editions import Old
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class Mended:
    edition: int
    in_force: bool
    fault: str
    """What the editions before it did."""


def editions(view: View) -> Answer[Mended]:
    view.notes.append(f"The ledger follows edition {view.book.edition} of the calculation.")
    return view.answer(Mended, (Mended(old.mended_in, not view.book.keeps(old), old.reason) for old in Old))
