from pathlib import Path

import pytest

from domain.values import NotFound
from tests.option_answers import d
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, ex, market, quotes
from tests.tiny import load, securities

CALL = "AAAAD9L90"


def test_a_strike_is_explained_down_to_file_and_row(ledger):
    rate = f"date,currency,rate\n{MON},USD,10"
    market(
        ledger,
        chain("AAA9X", CALL),
        ex("dividend", amount=1, currency="USD"),
        rate,
        ex("split", "A2", WED, new_shares=2, old_shares=1),
    )
    found = ledger.explain_series("AAAAD9L40-50Y")
    assert (found.series, found.strike) == (CALL, d(40.5))
    assert [(s.section, s.inputs, s.factor, s.old_strike, s.strike) for s in found.steps] == [
        ("A.2.1.17", None, None, None, 90),
        ("A.2.2.8(1)b", "vwap 100, amount 10, exempt 0", d(0.9), 90, 81),
        ("A.2.2.3(1), alternative 1", "new_shares 2, old_shares 1", 2, 81, d(40.5)),
    ]
    assert {each.type: each.source for each in found.events} == {
        "PricesRecorded": "file2.csv row 2",
        "SeriesListed": "file3.csv row 3",
        "DividendAnnounced": "file4.csv row 2",
        "RateRecorded": "file5.csv row 2",
        "SplitApplied": "file6.csv row 2",
        "SeriesAdjusted": None,
    }
    assert {step.event for step in found.steps} < {each.position for each in found.events}
    assert len(ledger.explain_series(CALL, TUE).steps) == 2


def test_a_preview_estimates_the_terms_that_the_notice_then_fixes(lite):
    market(lite, chain(CALL, "AAAAD9X"), ex("dividend", day=THU, amount=10), AAA=[100])
    position, preview = lite.head().position, lite.notice("AAA")
    assert (preview[0].old_strike, preview[0].new_strike, preview[0].preview) == (90, 81, True)
    assert preview[1].note == "Forward prices are multiplied by 0.9."
    assert f"that of {MON}, 100.00, stands in" in preview.notes[1]
    assert lite.head().position == position
    load(lite, quotes(AAA=[100, 100, 50, 40]))
    lite.close()
    line = lite.notice("AAA", THU)[0]
    assert (line.new_designation, line.old_size, line.new_size, line.preview) == (
        "AAAAD9L72X",
        100,
        125,
        False,
    )
    with pytest.raises(NotFound, match=f"It has one on {THU}"):
        lite.notice("AAA", WED)


def test_a_preview_does_not_guess_the_ex_dates_own_price(lite):
    market(lite, chain(CALL, "AAA9E90"), ex("spin_off", day=THU, method="exclude"), AAA=[100])
    waiting, brought_forward = lite.notice("AAA")
    assert (waiting.new_strike, waiting.new_size) == (None, None)
    assert f"AAA has no VWAP on {THU}" in waiting.note
    assert brought_forward.note == f"The expiry is moved to {WED}."


def test_a_day_that_is_not_closed_is_answered_with_a_note(lite):
    market(lite, chain(CALL))
    assert "adjustments may be still to come" in lite.series("2019-06-03").notes[0]
    assert (len(lite.series("2019-12-20")), len(lite.series("2019-12-23"))) == (1, 0)


def test_from_files_to_settlement_on_the_command_line(cli, db):
    files = [securities("AAA", "ZZZ"), quotes(AAA=[100, 50, 52, 55]), "designation\nAAA9E90\nAAA9L90"]
    files += [
        ex("split", new_shares=2, old_shares=1),
        contracts(f"fund,AAA9E90,{MON},3,11", f"fund,AAA9L90,{MON},1,14"),
    ]
    for number, text in enumerate(files):
        Path(f"{number}.csv").write_text(text)
    offer = f"--offer-date {WED} --price 60 --rate 0 --volatility 0.01 --dividend 2020-01-02=1"
    for line in ("import .", "close", f"close-out AAA9L90 --effective-date {THU} {offer} --reason takeover"):
        assert cli(line, db).status == 0
    rows = cli("settlements --format csv", db).rows
    # Six contracts at 45 are exercised. With next to no volatility, the other two are worth 60 - 45 a share.
    assert [(row["cash"], row["shares"], row["payment"]) for row in rows] == [
        ("", "600", "-27000.00"),
        ("3000.00", "", ""),
    ]
    for query in (
        "series",
        "series-history AAA9L90",
        "explain-series AAA9L45X",
        "notice AAA",
        "holdings",
        "trades",
        "expiry-fixings",
        "rulings",
        "events",
    ):
        assert "AAA9L90" in cli(query, db).out
    assert cli("verify", db).status == 0


def test_a_series_that_a_demerger_made_is_explained_by_its_parents_events(lite):
    demerger = ex("spin_off", method="exclude", other="BBB", new_shares=1, old_shares=2, alternative=3)
    market(lite, chain("AAA9L90"), demerger, AAA=[100, 80, 80])
    sources = [each.source for each in lite.explain_series("BBB9L36X").events if each.source]
    assert sources == ["file4.csv row 2", "file2.csv row 2", "file2.csv row 3", "file3.csv row 2"]
