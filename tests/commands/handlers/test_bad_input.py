"""Each fault is refused with its file, row and cause, and nothing of the import is recorded."""

import pytest

from indexledger import Ledger, RecordAction, Refusal
from tests.three_indices import CHILD, EX, run
from tests.tiny import DAYS, action, composition, load, prices, securities

NEXT, HOLIDAY = DAYS[2], "2019-05-17"


def on_aaa(kind, day=NEXT, **terms):
    return action("X", day, "AAA", kind, **terms)


FAULTS = [
    (prices([NEXT], ZZZ=[1]), 'security "ZZZ" is not a known ticker or ISIN'),
    (action("X", NEXT, "ZZZ", "dividend", amount=1), 'security "ZZZ" is not a known'),
    (composition("CHAIN", NEXT, ZZZ=1), 'security "ZZZ" is not a known'),
    (
        "ticker,name,listed_on,shares,isin\nN,N,2010-01-04,1,NO0010096984",
        'isin "NO0010096984" has a wrong check',
    ),
    (prices([NEXT], AAA=[-1]), 'last "-1" for AAA on 2019-05-15 is negative'),
    (prices([NEXT], AAA=[0]), 'last "0" for AAA on 2019-05-15 is no price'),
    (prices([NEXT], AAA=["NaN"]), 'last "NaN"'),
    (prices([HOLIDAY], AAA=[1]), 'date "2019-05-17" is not a trading day'),
    (prices([NEXT, NEXT], AAA=[1, 2]), 'AAA on 2019-05-15 has two prices: last is "2" here and "1"'),
    (prices([EX], AAA=[101]), 'last is "101", but was recorded as "100".*--correct'),
    (on_aaa("split", new_shares=0, old_shares=1), 'new_shares "0" must be above 0'),
    (on_aaa("split", new_shares=2, old_shares=2), "for AAA on 2019-05-15, .* nothing is split"),
    (
        on_aaa("dividend", EX, amount=120),
        "120.00 for AAA on 2019-05-14 is not below its previous close of 100.00",
    ),
    (on_aaa("dividend", HOLIDAY, amount=1), 'AAA, ex_date "2019-05-17" is not a trading day.*2019-05-20'),
    (composition("CHAIN", HOLIDAY, AAA=1), 'CHAIN, effective_date "2019-05-17" is not a trading day'),
    (composition("CHAIN", EX, QUIET=1), "QUIET on 2019-05-14 is a member with no price"),
    (composition("CHAIN", NEXT, GONE=1), "GONE cannot be in CHAIN on 2019-05-15: it left the exchange"),
    (composition("DAILY", NEXT, AAA=1), "DAILY takes no composition"),
    (on_aaa("rights_issue", new_shares=1, old_shares=2), "rights issue for AAA on 2019-05-15 needs price"),
    (on_aaa("dividend", amount=1, new_shares=2), 'new_shares "2" has no place in the dividend for AAA'),
    (on_aaa("dividend", amount=1, nok_amount=2), "takes no nok_amount"),
    (on_aaa("spin_off", method="direct"), "needs other and new_shares and old_shares"),
    (on_aaa("spin_off", method="exclude", amount=1), "takes no amount"),
    (on_aaa("spin_off", method="daily"), 'method "daily" has no place.*Use direct or'),
    (on_aaa("spin_off", method="valuation", estimates="1|2"), "needs at least 3"),
    (on_aaa("other_rights", method="valuation", estimates="1|2|3|4"), "needs at least 5"),
    (on_aaa("spin_off", EX, method="valuation", amount=100), "is not below its price of 100.00"),
    (on_aaa("spin_off", EX, method="direct", other="BBB", new_shares=1, old_shares=1), "has no price yet"),
    (on_aaa("merger", new_shares=1, old_shares=1), "needs other"),
    (on_aaa("merger", other="AAA", new_shares=1, old_shares=1), 'other "AAA" is AAA itself'),
    (on_aaa("merger", notice_at="2019-05-14T12:00"), "contradicts notice_at, which gives 2019-05-16"),
    (on_aaa("merger", announced_on=DAYS[3]), 'announced_on "2019-05-16" is after the ex-date'),
    (on_aaa("tender_offer", new_shares=1, old_shares=1, price=9), "the offer is partial"),
    (on_aaa("subscription_result", shares=-1), "has no rights_issue before it"),
    (on_aaa("resumption"), "has no suspension before it"),
    (on_aaa("set_price", price=1), "needs a reason"),
    (on_aaa("stock_split"), 'type "stock_split" is not one of'),
    (action("X", NEXT, "GONE", "dividend", amount=1), "for GONE on 2019-05-15 comes after it was delisted"),
    (action("X", DAYS[0], "KID", "dividend", amount=1), "is before its listing on 2019-05-14"),
    ("date,currency,rate\n2019-05-14,USD,0", 'rate "0" must be above 0'),
]


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("bad") / "ledger.db") as ledger:
        yield run(ledger, CHILD, securities("QUIET", "GONE"), action("G", EX, "GONE", "delisting"), AAA=[100])


@pytest.mark.parametrize(("text", "said"), FAULTS, ids=[said for _, said in FAULTS])
def test_a_faulty_row_is_named_and_takes_the_good_files_with_it(closed, text, said):
    head = closed.head()
    with pytest.raises(Refusal, match=rf"file2\.csv row [23]\b.*{said}"):
        load(closed, securities("FINE"), text)
    assert closed.head() == head


@pytest.mark.parametrize(
    "text", [on_aaa("rename", new_ticker="BBB"), f"ticker,name,listed_on,shares\nBBB,Other,{NEXT},5"]
)
def test_two_securities_cannot_have_one_ticker_on_one_date(closed, text):
    with pytest.raises(Refusal, match=r'file1\.csv row 2: "BBB" would name two securities on 2019-05-15'):
        load(closed, text)


def test_all_faulty_rows_are_given_at_once_up_to_fifty(closed):
    rows = (f"D{n},{NEXT},AAA,dividend,-1" for n in range(80))
    with pytest.raises(Refusal) as refused:
        load(closed, "\n".join(["id,ex_date,security,type,amount", *rows]))
    lines = str(refused.value).splitlines()
    assert (len(lines), "row 51" in lines[49], "more faults" in lines[50]) == (51, True, True)


def test_a_notice_needs_its_time_of_day():
    with pytest.raises(Refusal, match='notice_at "2019-05-14" is not a date with a time of day'):
        RecordAction(type="merger", security="AAA", notice_at="2019-05-14")


def warnings(ledger, *texts):
    return " ".join(load(ledger, *texts, dry_run=True).warnings)


def test_a_move_over_40_percent_names_the_split_that_may_be_missing(closed):
    assert "Is a split (2:1) missing?" in warnings(closed, prices([NEXT], AAA=[51]))
    assert "Is a reverse split (1:10) missing?" in warnings(closed, prices([NEXT], AAA=[990]))
    assert not warnings(closed, prices([NEXT], AAA=[60]))
    assert not warnings(closed, prices([NEXT], AAA=[51]), on_aaa("split", new_shares=2, old_shares=1))


def test_the_close_warns_of_a_split_that_is_recorded_upside_down(lite):
    run(lite)
    load(lite, prices([NEXT], AAA=[50]), on_aaa("split", new_shares=1, old_shares=2))
    assert "AAA falls 75% on 2019-05-15, from 200.00 to 50.00" in lite.close().grouped_warnings()["jump"][0]


def test_the_same_terms_under_two_ids_get_a_warning(closed):
    twice = on_aaa("dividend", amount=1), action("Y", NEXT, "AAA", "dividend", amount="1.0")
    assert "has the same terms as X" in warnings(closed, *twice)


def test_an_acquirer_that_has_left_the_exchange_gets_a_warning(closed):
    merger = on_aaa("merger", other="GONE", new_shares=1, old_shares=1)
    assert "counts as a cash merger, since GONE is not listed" in warnings(closed, merger)
