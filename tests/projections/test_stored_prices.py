"""The quick reading of a day's prices sifts its quotes with floats, and must lose none that counts."""

from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import UUID

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from domain.envelope import Stamp, seal
from domain.trading_day.events import PricesRecorded
from domain.trading_day.quotes import Activity, Quote, Quotes
from projections.stored_prices import StoredPrices

STAMP = Stamp(UUID(int=1), "import", "tester", "", datetime(2020, 1, 1, tzinfo=UTC))
NEAR = ["0", "9.99", "10", "10.00", "10.01", "1E+1", "10.0000000000001", "10.00000000000000001", "1E-400"]
CELL = st.sampled_from([None, *map(Decimal, NEAR)])
PLAIN_CELL = st.sampled_from([None, *map(Decimal, NEAR[1:5])])


def stored(rows):
    quotes = Quotes.of(date(2019, 5, 13), {security: Quote(*row) for security, row in enumerate(rows, 1)})
    return quotes, StoredPrices(seal(PricesRecorded(quotes), STAMP, None).at(1))


@given(st.one_of([st.lists(st.tuples(*[cell] * 7), min_size=1, max_size=4) for cell in (CELL, PLAIN_CELL)]))
@example([(Decimal(10), Decimal("10.00000000000000001"), Decimal(11))])
@example([(Decimal("10.00000000000000001"), Decimal(9), Decimal(10))])
@example([(Decimal(0), None, Decimal(9)), (Decimal(10), Decimal(9), Decimal(11))])
def test_it_gives_the_stored_cells_and_every_quote_that_may_replace_a_price(rows):
    quotes, read = stored(rows)
    prices = read.prices(vwaps=True)
    for column in ("securities", "last", "bid", "ask", "vwap"):
        assert repr(tuple(getattr(prices, column))) == repr(getattr(quotes, column))
    counting = {
        (security, bid, ask)
        for security, (last, bid, ask, *_) in quotes.by_security().items()
        if (bid and (not last or bid > last)) or (ask and (not last or ask < last))
    }
    assert counting <= set(prices.contending())
    assert read.activity(prices.last) == Activity.of(quotes)
    if 0 not in quotes.last:  # A last price of 0 is never recorded.
        assert read.activity() == Activity.of(quotes)


@pytest.mark.parametrize(
    ("row", "contends"),
    [
        ("10 9 11", False),
        ("10 10.0 10.00", False),
        ("10 - -", False),
        ("10 10.01 11", True),
        ("- 9 11", True),
    ],
)
def test_a_last_price_between_its_quotes_is_sifted_out(row, contends):
    rows = [[None if cell == "-" else Decimal(cell) for cell in each.split()] for each in (row, "5 4 6")]
    assert [security for security, *_ in stored(rows)[1].prices(vwaps=False).contending()] == [1] * contends
