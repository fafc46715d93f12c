"""The user's listing table: which series each underlying is to have."""

from decimal import Decimal
from typing import Annotated, ClassVar, get_args

from pydantic import BeforeValidator, Field

from commands.command import Row
from commands.fields import Day, Name, NotNegative, Positive, listed
from commands.handlers.derivatives.fields import KindOfUnderlying, Size
from commands.handlers.derivatives.naming import find_underlying, warn_if_both
from commands.unit_of_work import UnitOfWork
from domain.derivative_series.class_events import ListingTableSet
from domain.derivative_series.listing import ListingTable, Product
from domain.derivative_series.terms import STANDARD_SIZE
from domain.values import Refusal, Source

Lifetime = Annotated[int, Field(ge=0, le=60)]


def _bands(value: object) -> object:
    """From "0=1|50=2.5", or from one interval for all strikes."""
    if isinstance(value, dict):  # The command line splits only at the first "=".
        value = "|".join(f"{bound}={interval}" for bound, interval in value.items())
    bands = [band.replace(",", ".").rpartition("=") for band in str(value).split("|")]
    found = {bound.strip() or "0": interval.strip() for bound, _, interval in bands}
    if len(found) < len(bands):
        raise ValueError("gives a strike two intervals. Write it as 0=1|50=2.5")
    return found


def _products(value: object) -> object:
    return listed(value.lower().replace(" ", "")) if isinstance(value, str) else value


class SetListingTable(Row):
    """From a date on, list series on an underlying as days close (A.2.1.17). Lifetimes of 0 stop it."""

    command: ClassVar[str] = "set-listing-table"
    layout: ClassVar[str] = "listing table"

    underlying: Name = Field(description="A ticker, an ISIN or an index code.")
    effective_date: Day = Field(description="The first listing day.")
    strike_intervals: Annotated[dict[NotNegative, Positive], BeforeValidator(_bands)] = Field(
        description="FROM=INTERVAL, such as 0=1 and 50=2.5."
    )
    monthly_lifetime: Lifetime = Field(description="How many months ahead every month is listed.")
    quarterly_lifetime: Lifetime = Field(
        default=0, description="The same for March, June, September, December."
    )
    half_yearly_lifetime: Lifetime = Field(default=0, description="The same for June and December.")
    products: Annotated[tuple[Product, ...], BeforeValidator(_products)] = Field(
        default=("options",), description="Any of options, forward and future, joined by |. Default: options."
    )
    contract_size: Size = STANDARD_SIZE
    whole_dividend: bool = Field(
        default=False, description="Whether they are adjusted for every dividend in full: the class AD."
    )
    underlying_kind: KindOfUnderlying = None

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        book, day = work.book, self.effective_date
        underlying = find_underlying(book, self.underlying, day, self.underlying_kind)
        bands = dict(sorted(self.strike_intervals.items()))
        if 0 not in bands or any(number % Decimal("0.01") for band in bands.items() for number in band):
            given = "|".join(f"{at}={step}" for at, step in bands.items())
            raise Refusal(
                f'strike_intervals "{given}" for {self.underlying} '
                "must start at 0 and have at most two decimals, as in 0=1|50=2.5."
            )
        if isinstance(underlying, str) and (self.whole_dividend or "forward" in self.products):
            raise Refusal(
                f"{self.underlying} is an index, so it has no forwards and no class AD. List futures."
            )
        table = ListingTable(
            **self.model_dump(exclude={"underlying", "underlying_kind", "strike_intervals", "products"}),
            underlying=underlying,
            strike_intervals=bands,
            products=tuple(product for product in get_args(Product) if product in self.products),
        )
        recorded = book.derivatives.listing_tables.get(underlying, {}).get(day)
        if work.is_news(
            f"the listing table for {self.underlying} from {day}",
            table,
            recorded,
            source,
            event=ListingTableSet(table),
        ):
            warn_if_both(work, self.underlying, day, self.underlying_kind)
            work.record(ListingTableSet(table), source)
