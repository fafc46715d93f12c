"""The figures of indices."""

from typing import Annotated, Literal

from domain.values import Refusal
from indexledger.api.arguments import AnyVariant, Code, Codes, Day, End, On, Start, as_bound, as_codes, as_day
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import INDEX, Argument, Heading, Option, query
from projections.known_at import KnownAt
from projections.queries.figures import indices
from projections.queries.figures.composition import Member, OpeningMember, composition
from projections.queries.figures.indices import Divisor, IndexSummary, Level
from projections.view import Answer


class Indices(LedgerBase):
    @query("indices", Heading.FIGURES)
    def indices(self, date: On = None, *, known_at: KnownAt = None) -> Answer[IndexSummary]:
        """Every index, with its level on a day."""
        return self._ask(known_at, indices.indices, as_day(date))

    @query(f"{INDEX}/levels", Heading.FIGURES)
    def levels(
        self,
        code: Annotated[Codes, Argument("An index code.", typed=str)],
        variant: AnyVariant = None,
        start: Start = None,
        end: End = None,
        *,
        currency: Annotated[str | None, Option("Convert at each day's rate.")] = None,
        known_at: KnownAt = None,
    ) -> Answer[Level]:
        """An index's closing levels.

        In Python, a list of codes gives the levels of each in turn, with a column `index`.
        """
        if not isinstance(code, str):
            period = as_bound(start), as_bound(end)
            return self._ask(known_at, indices.levels_of_several, as_codes(code), variant, *period, currency)
        return self._ask(known_at, indices.levels, code, variant, as_bound(start), as_bound(end), currency)

    @query(f"{INDEX}/divisors", Heading.FIGURES)
    def divisors(
        self, code: Code, start: Start = None, end: End = None, *, known_at: KnownAt = None
    ) -> Answer[Divisor]:
        """An index's divisor, and its dividends in index points (XD), under the divisor method."""
        return self._ask(known_at, indices.divisors, code, as_bound(start), as_bound(end))

    @query(f"{INDEX}/composition", Heading.FIGURES)
    def composition(
        self,
        code: Code,
        date: Annotated[
            Day | None, Option("The day. Default: the last that is closed, or with open the next.")
        ] = None,
        *,
        at: Annotated[
            Literal["open", "close"], Option("With open, the prices are the start prices of the day.")
        ] = "close",
        known_at: KnownAt = None,
    ) -> Answer[OpeningMember] | Answer[Member]:
        """An index's members on a day, with their shares and their weights at its close or its opening."""
        if at == "close":
            return self._ask(known_at, composition, code, as_day(date))
        if at != "open":
            raise Refusal(f'at "{at}" must be open or close.')
        from projections.queries.figures.opening import opening_composition  # The look-up starts without it.

        return self._ask(known_at, opening_composition, code, as_day(date))
