"""Corporate actions that can be recorded, but may not be what was meant."""

from collections.abc import Iterator

from commands.unit_of_work import UnitOfWork
from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.exits import Merger
from domain.constituent.adjusted import counted_twice
from domain.values import money


def doubts(action: Action, work: UnitOfWork) -> Iterator[str]:
    """Each goes on from "the action ..."."""
    book, day, terms = work.book, action.ex_date, action.terms
    for twin in book.actions_due(day):
        if (twin.security, twin.terms) == (action.security, terms) and twin.id != action.id:
            yield f"has the same terms as {twin.id}. Both apply: cancel one if it is a duplicate."
        if (
            twin.security == action.security
            and twin.id != action.id
            and twin.type == action.type == "bonus_issue"
        ):
            yield (
                f"is a second bonus issue that day, beside {twin.id}. Each applies to the shares after the "
                "other. If both are on the same old shares, record them as one."
            )
    if twice := counted_twice(book.constituents[action.security].adjusted, action):
        yield twice
    quoted, given = book.constituents[action.security].profile_on(day).currency, terms.given()
    if (
        quoted != book.currency
        and "currency" in terms.columns()
        and "amount" in given
        and "currency" not in given
    ):
        yield (
            f"has no currency, so its amount is in {book.currency}, although the security is quoted "
            f"in {quoted}."
        )
    if (
        isinstance(terms, Cash)
        and (terms.currency or book.currency) == quoted
        and day > (book.last_closed or day)
    ):
        # Only the close can refuse it, since the price may yet rise. By then the day's levels are late.
        quote = work.last_quotes.get(action.security)
        if quote and quote.last and terms.amount >= quote.last:
            yield (
                f"pays {money(terms.amount)}, which is not below its last price of {money(quote.last)}. "
                "Check the amount and its currency: unless the price rises, that day cannot be closed."
            )
    acquirer = terms.other if isinstance(terms, Merger) and terms.ratio() else None
    if acquirer and not book.constituents[acquirer].is_listed_on(day):
        yield f"counts as a cash merger, since {book.ticker(acquirer, day)} is not listed on that day."
