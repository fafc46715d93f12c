"""Corporate actions that can be recorded, but may not be what was meant."""

from collections.abc import Iterator

from domain.actions import Action
from domain.actions.exits import Merger
from domain.book import Book
from domain.security import NOK


def doubts(action: Action, book: Book) -> Iterator[str]:
    """Each goes on from "the action ..."."""
    day, terms = action.ex_date, action.terms
    for twin in book.actions_due(day):
        if (twin.security, twin.terms) == (action.security, terms) and twin.id != action.id:
            yield f"has the same terms as {twin.id}. Both apply: cancel one if it is a duplicate."
    quoted, given = book.constituents[action.security].profile_on(day).currency, terms.given()
    if quoted != NOK and "currency" in terms.columns() and "amount" in given and "currency" not in given:
        yield f"has no currency, so its amount is in NOK, although the security is quoted in {quoted}."
    acquirer = terms.other if isinstance(terms, Merger) and terms.ratio() else None
    if acquirer and not book.constituents[acquirer].is_listed_on(day):
        yield f"counts as a cash merger, since {book.ticker(acquirer, day)} is not listed on that day."
