from decimal import Decimal

import pytest

from indexledger import Refusal
from tests.tiny import DAYS, action, levels, load, prices, securities, upload

HOLDINGS = upload("security,shares\nAAA,100", "holdings.csv")


def yfinance(*days, name="AAA.OL.csv", adj_close=False):
    """Each day is a close, a dividend and a split."""
    rows = (
        f"{day} 00:00:00+02:00,1,1,1,{close},{'1,' * adj_close}900,{dividend},{split}"
        for day, (close, dividend, split) in zip(DAYS, days, strict=False)
    )
    header = f"Date,Open,High,Low,Close,{'Adj Close,' * adj_close}Volume,Dividends,Stock Splits"
    return upload("\n".join([header, *rows]), name)


# The true closes were 100, 100 and 95, with a dividend of 5 on the third day.
ADJUSTED = yfinance((95, 0, 0), (95, 0, 0), (95, 5, 0))


def twice(ledger, **more):
    return [(f.subject, str(f.date)) for f in ledger.check(**more) if f.kind == "counted-twice"]


def closes(ledger):
    return [row.price for row in ledger.prices("AAA")]


def test_a_dividend_inside_adjusted_prices_is_found_until_raw_prices_replace_them(ledger):
    ledger.create_index("T", HOLDINGS, ADJUSTED)
    receipt = ledger.announce_dividend("AAA", DAYS[2], 5)
    assert "would count twice" in " ".join(receipt.warnings)
    ledger.close()
    assert twice(ledger) == [("AAA", DAYS[2])]
    assert not ledger.import_files(ADJUSTED).events
    ledger.import_files(ADJUSTED, unadjust=True, correct=True, reason="raw")
    assert (twice(ledger), levels(ledger), len(ledger.actions())) == ([], [100, 100, 100], 1)
    ledger.verify()


def test_the_warning_comes_too_when_the_action_was_recorded_first(lite):
    lite.list_security("AAA", name="A", listed_on="1909-05-03", shares=5)
    lite.announce_dividend("AAA", DAYS[2], 5)
    assert "AAA on 2019-05-15 would count twice" in " ".join(lite.import_files(ADJUSTED).warnings)


@pytest.mark.parametrize(("day", "adj_close"), [(0, False), (3, False), (2, True)])
def test_a_dividend_that_the_prices_do_not_hold_is_no_finding(lite, day, adj_close):
    lite.create_index("T", HOLDINGS, yfinance(*[(95, 0, 0)] * 3, adj_close=adj_close))
    assert "twice" not in " ".join(lite.announce_dividend("AAA", DAYS[day], 1).warnings)
    assert not twice(lite)


def test_a_split_inside_adjusted_prices_is_one_finding(lite):
    lite.create_index("T", HOLDINGS, yfinance(*[(95, 0, 0)] * 3, adj_close=True))
    lite.apply_split("AAA", DAYS[2], 2, 1)
    assert [f.kind for f in lite.check() if f.subject == "AAA" and f.severity == "serious"] == [
        "counted-twice"
    ]


@pytest.mark.parametrize("order", ["split first", "prices first", "closed first"])
@pytest.mark.parametrize(("close", "is_told"), [(101, True), (51, False)])
def test_a_price_that_stands_still_across_a_split_is_warned_of(lite, order, close, is_told):
    lite.create_index("T", HOLDINGS, upload(prices(AAA=[100, 100])))
    steps = [action("S", DAYS[2], "AAA", "split", new_shares=2, old_shares=1), prices(DAYS[2:], AAA=[close])]
    load(lite, steps.pop(order != "split first"))
    if order == "closed first":
        lite.close()
    said = " ".join(load(lite, *steps).warnings)
    assert ("counted twice" in said, "reverse split" in said) == (is_told, False)


def test_correcting_other_days_leaves_the_note(lite):
    lite.create_index("T", HOLDINGS, ADJUSTED)
    lite.announce_dividend("AAA", DAYS[2], 5)
    load(lite, prices(DAYS[2:], AAA=[96]), correct=True, reason="slip")
    assert twice(lite)
    load(lite, prices(AAA=[100, 100]), correct=True, reason="raw")
    assert not twice(lite)


def test_raw_prices_are_restored_through_dividends_and_a_split(ledger):
    # Raw: 200, 190 (ex 10), 95 (2:1), 76 (ex 19). In today's shares: 100, 95 (ex 5), 95, 76.
    # The factors are 1 - 19/95 = 0.8, and 0.8 * (1 - 5/100) = 0.76.
    history = yfinance((76, 0, 0), (76, 5, 0), (76, 0, 2), (76, 19, 0))
    ledger.create_index("T", HOLDINGS, history, unadjust=True)
    ledger.close()
    assert (closes(ledger), levels(ledger)) == ([200, 190, 95, 76], [100] * 4)
    assert [(row.factor, row.dividend) for row in ledger.factors("AAA")] == [
        (1, 10),
        (Decimal("0.5"), 0),
        (1, 19),
    ]
    assert not ledger.import_files(history, unadjust=True).events


def test_beside_adj_close_only_splits_are_taken_out(lite):
    history = yfinance((300, 0, 0), (285, 15, 0), (285, 0, "0.333333"), adj_close=True)
    lite.create_index("T", HOLDINGS, history, unadjust=True)
    lite.close()
    assert (closes(lite), levels(lite)) == ([100, 95, 285], [100] * 3)


def test_a_dividend_that_the_ledger_has_is_not_recorded_again(lite):
    mine = upload(action("D1", DAYS[2], "AAA", "special_dividend", amount="5.01"))
    receipt = lite.create_index("T", HOLDINGS, ADJUSTED, mine, unadjust=True)
    assert [row.id for row in lite.actions()] == ["D1"]
    assert "the ledger has D1 on that day" in " ".join(receipt.warnings)


def test_a_file_without_its_actions_cannot_be_restored(lite):
    history = upload(f"Date,Open,High,Low,Close,Volume\n{DAYS[0]},1,1,1,95,9", "AAA.OL.csv")
    with pytest.raises(Refusal, match="needs its columns Dividends and Stock Splits"):
        lite.create_index("T", HOLDINGS, history, unadjust=True)


def test_a_restoring_import_waits_whole_for_a_second_person(lite):
    lite.create_index("T", HOLDINGS, ADJUSTED)
    lite.close()
    lite.set_approvals(True)
    zero = upload(f"ex_date,security,amount\n{DAYS[1]},AAA,0")
    held = lite.import_files(ADJUSTED, zero, unadjust=True, skip_unusable=True, correct=True, reason="raw")
    lite.approve(held.proposal, actor="another")
    assert (closes(lite), levels(lite), twice(lite)) == ([100, 100, 95], [100] * 3, [])


@pytest.mark.parametrize("column", ["volume", "trades"])
def test_a_padded_row_is_no_trade(ledger, column):
    padded = f"date,security,last,vwap,{column}\n{DAYS[0]},AAA,100,100,9\n{DAYS[1]},AAA,100,100,0.0"
    dividend = upload(action("D", DAYS[1], "AAA", "dividend", amount=5))
    ledger.create_index("T", HOLDINGS, upload(padded), dividend)
    ledger.close()
    assert (closes(ledger), levels(ledger), levels(ledger, variant="fixing")) == (
        [100, 95],
        [100] * 2,
        [100] * 2,
    )


def test_a_padded_row_is_found_among_a_days_many(lite):
    tickers = [f"S{n}" for n in range(10)]
    rows = (f"{day},{t},100,{0 if (day, t) == (DAYS[2], 'S4') else 9}" for day in DAYS[:3] for t in tickers)
    dividend = action("D", DAYS[2], "S4", "dividend", amount=5)
    receipt = load(lite, securities(*tickers), dividend, "\n".join(["date,security,last,volume", *rows]))
    lite.close()
    assert [row.price for row in lite.prices("S4")] == [100, 100, 95]
    assert "1 row has a price with a volume of 0" in " ".join(receipt.warnings)


def test_reversing_an_import_takes_its_note_back(ledger):
    load(ledger, securities("AAA"), action("D", DAYS[2], "AAA", "dividend", amount=5))
    ledger.reverse(ledger.import_files(ADJUSTED).position, reason="adjusted")
    load(ledger, prices(AAA=[100, 100, 95]))
    assert not twice(ledger)
    ledger.verify()


def test_reversing_a_correction_brings_the_note_back(lite):
    lite.create_index("T", HOLDINGS, ADJUSTED, upload(action("D", DAYS[2], "AAA", "dividend", amount=5)))
    lite.reverse(load(lite, prices(AAA=[100, 100, 95]), correct=True, reason="raw").position, reason="no")
    assert twice(lite) == [("AAA", DAYS[2])]


def test_a_padded_row_that_was_recorded_as_a_trade_is_no_contradiction(lite, monkeypatch):
    padded = upload(f"date,security,last,volume\n{DAYS[0]},AAA,100,9\n{DAYS[1]},AAA,101,0")
    with monkeypatch.context() as earlier_release:
        for module in ("commands.handlers.prices.rows", "commands.handlers.new_index"):
            earlier_release.setattr(f"{module}.without_padding", lambda cells: (cells, 0))
        lite.create_index("T", HOLDINGS, padded)
    lite.close()
    again = lite.import_files(padded)
    assert (again.events, again.skipped, levels(lite)) == ({}, 2, [100, 101])
    lite.import_files(padded, correct=True, reason="no trade")
    assert levels(lite) == [100, 100]
