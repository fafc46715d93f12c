"""What must hold for any terms, prices and order of arrival."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import sqlalchemy as sa
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from domain.constituent.actions import ACTION_TYPES
from indexledger import Ledger
from projections import tables
from projections.bitemporal import metadata
from tests.three_indices import CHILD, CODES, EX, INDICES, closes, run
from tests.tiny import DAYS, action, composition, levels, load, prices, securities

UNSHRUNK = settings(phases=[Phase.generate])
"""Each example is a whole ledger, so shrinking a failure would take minutes."""
SMALL = st.integers(1, 9)
RATIOS = st.tuples(SMALL, SMALL).filter(lambda ratio: ratio[0] != ratio[1])


def in_a_new_ledger(use):
    with TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db")) as ledger:
        return use(ledger)


def spelled(price):
    return Decimal(Fraction(price).numerator) / Fraction(price).denominator


def theory(new, old, cash):
    """For each type: its terms on AAA, which closed at 100, and what AAA is then worth in theory."""
    ratio, part = {"new_shares": new, "old_shares": old}, Fraction(old, old + new)
    paid, counted, nothing = ({"amount": cash}, 100 - cash), ({"shares": new}, 100), ({}, 100)
    return {
        **dict.fromkeys(("dividend", "scrip_dividend", "special_dividend", "capital_repayment"), paid),
        "split": (ratio, Fraction(100 * old, new)),
        "bonus_issue": (ratio, 100 * part),
        "rights_issue": ({**ratio, "price": cash}, 100 * part + cash * (1 - part)),
        **dict.fromkeys(("placement", "repair_issue", "buyback", "subscription_result"), counted),
        "tender_offer": ({"new_shares": new, "old_shares": old + new, "price": 100}, 100),
        "spin_off": ({**ratio, "method": "direct", "other": "KID"}, 100 - Fraction(new, old)),
        "other_rights": ({"method": "valuation", "amount": cash}, 100 - cash),
        "merger": ({**ratio, "other": "BBB", "amount": cash}, 100),
        "face_value_change": ({"amount": cash}, 100),
        "rename": ({"new_isin": "NO0010096985"}, 100),
        "set_factor": ({"factor": Decimal(cash) / 100}, cash),
        "set_price": ({"price": 100}, 100),
        "set_fixing_price": ({"price": cash}, 100),
        **dict.fromkeys(
            ("delisting", "suspension", "conditional_ex_date", "liquidity_provider_start"), nothing
        ),
        **dict.fromkeys(
            ("resumption", "condition_resolved", "liquidity_provider_end", "takeover_called_off"), nothing
        ),
    }


@pytest.mark.parametrize("kind", ACTION_TYPES)
@settings(UNSHRUNK, max_examples=2)
@given(RATIOS, st.integers(1, 99))
def test_at_theoretical_prices_no_action_moves_a_gross_level(kind, ratio, cash):
    """The exceptions have tests of their own.

    They are a delisting at a set price, a tender offer above the market outside the divisor method or with a
    premium too small for it, and the ordinary dividend below.
    """
    terms, price = theory(*ratio, cash)[kind]
    files = [CHILD, action("X", EX, "AAA", kind, **terms)]
    for earlier in ACTION_TYPES[kind].follows:
        day = EX if earlier == "rights_issue" else DAYS[0]
        if earlier == "merger":  # A member cannot have left by the base date.
            files[1], day = action("X", DAYS[2], "AAA", kind), EX
        before = {"new_shares": 1, "old_shares": 1, "price": 100} if earlier == "rights_issue" else {}
        files.append(action("E", day, "AAA", earlier, **before))
    if kind == "resumption":  # Nor can it be suspended then, before it has a price.
        files[1:] = action("E", EX, "AAA", "suspension"), action("X", DAYS[2], "AAA", kind)

    def gross(ledger):
        run(ledger, *files, AAA=[spelled(price)] * 2, KID=[1, 1])
        return [levels(ledger, code) for code in CODES]

    assert in_a_new_ledger(gross) == [[1000] * 3] * 3


def test_the_divisor_method_reinvests_a_dividend_on_the_value_before_a_rights_issue_that_day(lite):
    rights = action("R", EX, "AAA", "rights_issue", new_shares=1, old_shares=1, price=20)
    run(lite, rights, action("D", EX, "AAA", "dividend", amount=20), AAA=[50])
    # j is 50/80, so the base is 500 * 100 * j + 50,000. The 75,000 at the close and 10,000 of cash exceed it.
    assert closes(lite)[:2] == (1000, 1000)
    assert round(closes(lite)[2], 6) == round(Decimal(1000 * 85_000) / 81_250, 6)


@settings(UNSHRUNK, max_examples=8)
@given(RATIOS, st.dictionaries(st.sampled_from(["AAA", "BBB", "CCC"]), st.integers(1, 10**9), min_size=1))
def test_a_split_or_a_rebalance_at_unchanged_prices_moves_no_variant(ratio, members):
    new, old = ratio
    files = [action("S", EX, "AAA", "split", new_shares=new, old_shares=old)]
    files += [composition(code, day, **members) for code, day in (("CHAIN", EX), ("DIVISOR", DAYS[2]))]

    def every_level(ledger):
        run(ledger, *files, AAA=[spelled(Fraction(100 * old, new))] * 2)
        return {
            level
            for code in CODES
            for variant in ("gross", "price", "net")
            for level in levels(ledger, code, variant)
        }

    assert in_a_new_ledger(every_level) == {1000}


# Into June, so that a restatement can start from a checkpoint.
WEEKS = [
    *DAYS,
    "2019-05-24",
    "2019-05-27",
    "2019-05-28",
    "2019-05-29",
    "2019-05-31",
    "2019-06-03",
    "2019-06-04",
]
LATE = st.lists(
    st.tuples(
        st.sampled_from(WEEKS[1:]),
        st.sampled_from(["AAA", "BBB"]),
        st.sampled_from(
            [
                "dividend",
                "special_dividend",
                "split",
                "bonus_issue",
                "rights_issue",
                "other_rights",
                "buyback",
            ]
        ),
        RATIOS,
    ),
    min_size=2,
    max_size=4,
)


def figures(ledger):
    return (
        [ledger.levels(code, variant) for code in CODES for variant in ("gross", "price", "net")],
        [ledger.composition(code) for code in CODES],
        [(ledger.factors(name), ledger.shares(name), ledger.prices(name)) for name in ("AAA", "BBB", "CCC")],
        ledger.divisors("DIVISOR"),
    )


def stored_rows(ledger):
    engine = sa.create_engine(f"sqlite:///{ledger.location}", poolclass=sa.NullPool)
    with engine.connect() as connection:
        return {
            table.name: sorted(map(repr, connection.execute(table.select())))
            for table in metadata.sorted_tables
        }


@settings(UNSHRUNK, max_examples=4)
@given(
    LATE,
    st.lists(st.integers(40, 60), min_size=len(WEEKS), max_size=len(WEEKS)),
    st.randoms(use_true_random=False),
)
def test_late_facts_end_in_the_same_figures_and_a_rebuild_in_the_same_rows(acts, lasts, random):
    facts = [
        action(f"A{n}", day, name, kind, **theory(*ratio, 1)[kind][0])
        for n, (day, name, kind, ratio) in enumerate(acts)
    ]
    bid = {"other": "AAA", "new_shares": 1, "old_shares": 2, "amount": 8, "announced_on": WEEKS[-5]}
    facts += [action("M", WEEKS[-1], "CCC", "merger", **bid), composition("DIVISOR", WEEKS[3], AAA=7, CCC=9)]
    facts.append(prices(WEEKS[-2:], CCC=[51]))
    start = securities("AAA", "BBB", "CCC"), *INDICES, prices(WEEKS, AAA=lasts, BBB=lasts[::-1], CCC=[50])

    def on_time(ledger):
        load(ledger, *start, *facts)
        ledger.close()
        return figures(ledger)

    def late(ledger):
        load(ledger, *start, action("WRONG", WEEKS[2], "BBB", "split", new_shares=3, old_shares=1))
        ledger.close()
        for fact in random.sample(facts, len(facts)):
            load(ledger, fact)
        ledger.cancel_action("WRONG", reason="never happened")
        rows = stored_rows(ledger)
        ledger.rebuild()
        assert rows[tables.levels.c.date.table.name]
        assert stored_rows(ledger) == rows
        return figures(ledger)

    assert in_a_new_ledger(late) == in_a_new_ledger(on_time)
