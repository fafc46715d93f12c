"""A ratio adjustment leaves strike times size times contracts as it was, but for rounding."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from domain.book import Book
from domain.constituent.actions import Action, cash, exits, issues, spin_offs
from domain.constituent.aggregate import Constituent
from domain.constituent.events import ActionAnnounced
from domain.contracts.facts import ContractFacts
from domain.contracts.holdings import Lot, multiplied, net
from domain.contracts.life import Life
from domain.derivative_series.terms import SeriesListing, SeriesTerms
from domain.trading_day.quotes import Quote
from domain.values import Facts, Listing, arithmetic

CUM, EX = date(2019, 5, 13), date(2019, 5, 14)
COUNT, BELOW_100 = st.integers(1, 20).map(Decimal), st.decimals("6", "90", places=2)
RATIO = {"new_shares": COUNT, "old_shares": COUNT}
ACTIONS = st.one_of(
    st.tuples(st.builds(kind, **columns), st.sampled_from(alternatives))
    for kind, columns, alternatives in [
        (cash.Dividend, {"amount": BELOW_100}, [None]),
        (cash.CapitalRepayment, {"amount": BELOW_100}, [None]),
        (issues.Split, RATIO, [None]),
        (issues.BonusIssue, RATIO, [None]),
        (issues.RightsIssue, {**RATIO, "price": BELOW_100}, ["1", "2"]),
        (spin_offs.OtherRights, {"method": st.just("exclude")}, ["2"]),
        (spin_offs.SpinOff, {"method": st.just("exclude")}, ["4"]),
        (exits.Merger, {**RATIO, "other": st.just(2)}, [None]),
    ]
)


class Vwaps(defaultdict):
    def quote(self, security, day):
        return Quote(vwap=self[day])


@settings(max_examples=200)
@given(ACTIONS, st.decimals("5", "900", places=2), st.integers(50, 1000), BELOW_100, st.booleans())
def test_every_ratio_adjustment_preserves_the_contracts_value(chosen, strike, size, ex_vwap, whole_dividend):
    book = Book()
    for number, ticker in enumerate(("AAA", "BBB"), 1):
        book.apply(Constituent.list_security(number, Listing(ticker=ticker, listed_on=CUM, facts=Facts())))
    book.apply(
        ActionAnnounced(Action(id="A", security=1, ex_date=EX, terms=chosen[0], alternative=chosen[1]))
    )
    before = SeriesTerms(
        designation="",
        underlying=1,
        strike=strike,
        contract_size=Decimal(size),
        expiry=date(2019, 12, 20),
        settlement="delivery",
    )
    listing = SeriesListing(
        type="call", stem="9L", whole_dividend=whole_dividend, listed_on=CUM, terms=before
    )
    with arithmetic():
        after = (
            Life(1, listing, ContractFacts(book, Vwaps(None, {CUM: Decimal(100), EX: ex_vwap})))
            .through(EX)
            .terms
        )
    assert after.mark == "X" or chosen[0].new_shares == chosen[0].old_shares
    # The strike is within half an øre of the exact one, and the size within half a share.
    least, most = (
        (after.strike + side * Decimal("0.005")) * (after.contract_size + side * Decimal("0.5"))
        for side in (-1, 1)
    )
    assert least <= strike * size / after.contracts_factor <= most


@given(st.lists(st.integers(-50, 50).filter(bool), min_size=1, max_size=5), st.decimals("1", "3", places=2))
def test_longs_and_shorts_round_alike(numbers, multiple):
    longs, shorts = (
        multiplied([Lot(CUM, Decimal(side * n), 0) for n in numbers], multiple) for side in (1, -1)
    )
    assert [lot.contracts for lot in longs] == [-lot.contracts for lot in shorts]
    assert abs(net(longs) - sum(numbers) * multiple) <= Decimal("0.5")
