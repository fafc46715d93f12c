import io
import re
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from indexledger import Refusal
from tests.tiny import DAYS, action, composition, held, index, levels, load, prices, securities, upload

PAGE = Path(__file__).parents[2] / "docs" / "your-first-index.md"
HOLDINGS = upload("security,shares\nAAA,10\nBBB,20", "holdings.csv")
EURONEXT = upload(
    """
    Name;ISIN;Symbol;Market;Currency;last Price;last Trade MIC Time;Volume;Turnover
    European Equities
    Alfa;NO0000000005;AAA;Oslo Børs;NOK;10,5;14/05/2019 16:25;2;21
    Beta;NO0000000013;BBB;Oslo Børs;USD;2,5;14/05/2019 16:25;2;5
    Gamma;NO0000000021;CCC;Euronext Growth Oslo;NOK;7,5;13/05/2019 10:00;2;15
    Delta;FR0000000002;DDD;Euronext Paris;EUR;1,5;14/05/2019 17:35;2;3
    """,
    "list.csv",
)


def test_the_tutorial_runs_as_it_is_written(cli):
    page = PAGE.read_text("utf-8")
    for name, content in re.findall(r"```csv (\S+)\n(.*?)```", page, re.DOTALL):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(content)
    *first, _, dividend = re.findall(r"^\$ indexledger (.*)", page, re.MULTILINE)
    assert len(first) <= 4
    assert [cli(line).status for line in first] == [0] * len(first)
    assert "105.00 on 2019-05-15" in Path("MINE.svg").read_text("utf-8")
    assert cli("levels MINE").out in page
    assert cli(dividend).status == 0
    assert cli("levels MINE").out.endswith("107.08\n")


def test_it_starts_when_every_holding_has_a_price_and_a_repeat_records_nothing(ledger):
    # AAA's export has a gap before BBB's begins, and ends a day sooner.
    files = (
        upload("date,security,last\n2019-05-02,AAA,1\n2019-05-14,AAA,100\n2019-05-15,AAA,110"),
        upload(prices(DAYS[1:], BBB=[50, 50, 55], CCC=[1])),
    )
    warnings = "\n".join(ledger.create_index("T", HOLDINGS, *files).warnings)
    ledger.close()
    assert levels(ledger) == [100, 105, 110]
    assert "T starts on 2019-05-14, when the prices of BBB begin" in warnings
    assert "The prices of AAA end on 2019-05-15" in warnings
    assert "left out: CCC" in warnings
    assert not ledger.create_index("T", HOLDINGS, *files).events


def test_a_holding_with_no_trade_on_the_base_date_counts_at_its_last(lite):
    lite.create_index("T", HOLDINGS, upload(prices(AAA=[100, None, 110], BBB=[None, 50, 50])))
    lite.close()
    assert levels(lite) == [100, 105]


def test_a_second_index_uses_the_prices_that_the_ledger_has(lite):
    load(lite, securities("AAA", "BBB"), prices(AAA=[90, 100, 110], BBB=[50, 50, 50]))
    lite.close()
    assert "SecurityListed" not in lite.create_index("T", HOLDINGS, base_date=DAYS[1]).events
    assert levels(lite) == [100, 105]


def test_the_folder_may_hold_the_holdings_and_actions_too(lite, tmp_path):
    folder = tmp_path / "mine"
    folder.mkdir()
    (folder / "holdings.csv").write_bytes(HOLDINGS.content)
    (folder / "old.csv").write_text(prices(AAA=[100], BBB=[50, 50]))
    (folder / "new.csv").write_text(prices(DAYS[1:], ZZZ=[110]))
    (folder / "actions.csv").write_text(action("R", DAYS[1], "AAA", "rename", new_ticker="ZZZ"))
    lite.create_index("T", folder / "holdings.csv", folder)
    lite.close()
    assert (levels(lite), held(lite, DAYS[1])) == ([100, 105], {"ZZZ": 10, "BBB": 20})


@pytest.mark.parametrize(
    ("holdings", "more", "said"),
    [
        ("AAA,1\nBBX,1", {}, 'row 3: security "BBX" has no prices.*have prices for BBB'),
        ("AAA,1\naaa,1", {}, "row 3: AAA is also in row 2"),
        ("AAA,1\nBBB,-1", {}, 'row 3: shares "-1" must be above 0'),
        ("AAA,1\nTOTAL,2", {}, "row 3: .*totals"),
        ("AAA,1\nBBB,1", {"base_date": DAYS[0]}, "row 3: BBB has no price by the base date"),
        ("AAA,1", {"base_date": DAYS[3]}, "after the last price"),
    ],
)
def test_faulty_holdings_are_refused(lite, holdings, more, said):
    with pytest.raises(Refusal, match=said):
        lite.create_index(
            "T", upload(f"security,shares\n{holdings}"), upload(prices(AAA=[1, 1], BBB=[None, 1])), **more
        )


def test_euronexts_list_registers_securities_once_the_form_is_filled_in(cli):
    Path("list.csv").write_bytes(EURONEXT.content)
    assert "register-securities" in cli("import list.csv").err
    asked = cli("register-securities list.csv")
    assert (asked.status, "listing dates or share counts" in asked.err) == (1, True)
    assert cli("register-securities list.csv --form facts.csv").status == 0
    form = Path("facts.csv")
    form.write_text(form.read_text("utf-8").replace("Børs,,", "Børs,,1000"), "utf-8")
    assert "exists" in cli("register-securities list.csv --form facts.csv").err
    assert "facts.csv row 2: AAA needs listed_on" in cli("register-securities list.csv facts.csv").err
    assert "left out 1 row" in cli("register-securities list.csv facts.csv --listed-on 2010-01-04").err
    listed = [(row["ticker"], row["name"], row["currency"]) for row in cli("securities --format csv").rows]
    assert listed == [("AAA", "Alfa", "NOK"), ("BBB", "Beta", "USD")]
    assert cli("import list.csv").status == 1
    imported = cli("import list.csv --skip-unknown").err
    assert "left out: CCC (NO0000000021)." in imported
    assert "the turnover of 1 row not quoted in NOK" in imported


def test_registering_securities_says_nothing_of_oslo_in_another_market(cli):
    Path("list.csv").write_bytes(EURONEXT.content)
    Path("facts.csv").write_text("security,listed_on,shares\nDDD,2010-01-04,5")
    Path("wrong.csv").write_text("security,listed_on,shares\nXXX,2010-01-04,5")
    assert cli("init --calendar weekdays --currency EUR").status == 0
    ran = [
        cli(f"register-securities list.csv {rest}") for rest in ("", "--form f.csv", "wrong.csv", "facts.csv")
    ]
    assert [each.status for each in ran] == [1, 0, 1, 0]
    assert not any("Oslo" in each.out + each.err for each in ran)


def test_an_old_trade_in_euronexts_list_does_not_start_the_ledger_early(lite):
    facts = upload("security,listed_on,shares\nAAA,2010-01-04,5\nCCC,2010-01-04,5")
    assert "main market, Oslo Børs: CCC" in lite.register_securities(EURONEXT, facts).warnings[-1]
    assert "last trade was before 2019-05-14" in lite.import_files(EURONEXT, skip_unknown=True).warnings[-1]
    assert lite.close().events["DayClosed"] == 1
    lite.import_files(EURONEXT, upload(prices(AAA=[10])), skip_unknown=True)
    assert lite.prices("CCC")[0].price == Decimal("7.5")


def test_a_price_in_another_currency_than_its_securitys_is_refused(lite):
    with pytest.raises(Refusal, match='row 2: currency "USD" for AAA on 2019-05-13 is not NOK'):
        load(lite, securities("AAA"), "date,security,last,currency\n2019-05-13,AAA,2,USD")


@pytest.mark.parametrize("faulty", ["ticker,nome\nAAA,Alfa", securities("AAA", shares=-1)])
def test_a_faulty_securities_file_is_not_buried_under_what_follows_from_it(lite, faulty):
    with pytest.raises(Refusal) as refused:
        load(lite, faulty, prices(AAA=[1]), index(), composition(AAA=1))
    assert [fault.split()[0] for fault in refused.value.faults] == ["file1.csv"]


@pytest.mark.parametrize(
    ("text", "command"),
    [
        ("IDX,Last,High,Low\n18.01.2019,700.25,,", "reconcile"),
        ("security,shares\nAAA,1", "create-index"),
        ("time,type,security\n2019-05-13T09:00:00,quote,AAA", "record-tape"),
    ],
)
def test_a_file_for_another_command_is_pointed_there(lite, text, command):
    with pytest.raises(Refusal, match=f"`indexledger {command}`"):
        load(lite, text)


def test_standard_input_is_read_no_further_than_the_limit(cli, monkeypatch):
    monkeypatch.setattr("infrastructure.files.reader.limits.MOST_BYTES", 100)
    endless = io.BytesIO(b"x" * 10_000)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(endless))
    assert "standard input: it is larger than the limit" in cli("import -").err
    assert endless.tell() == 101


def test_a_faulty_member_does_not_make_its_composition_seem_a_correction(lite):
    load(lite, securities("AAA", "BBB"), index(), composition(AAA=1, BBB=1))
    with pytest.raises(Refusal) as refused:
        load(lite, composition(AAA="", BBB=1))
    assert refused.value.faults == (
        "file1.csv row 2: in the composition of T on 2019-05-13, AAA needs shares or weight.",
    )


@pytest.mark.parametrize("saved", ["10101020.0", "10 101 020"])
def test_a_gics_code_saved_as_a_number_is_read(lite, saved):
    load(lite, securities("AAA", gics=saved))
    assert lite.securities()[0].gics == "10101020"


def test_with_approvals_on_a_new_index_waits_for_a_second_person(lite):
    lite.set_approvals(True)
    # AAA's first price is left out, but dates its listing.
    files = upload(prices(AAA=[1, 100, 110], BBB=[None, 50, 50]))
    assert lite.create_index("T", HOLDINGS, files, base_value="1e3", actor="operator").proposal == 1
    assert list(lite.indices()) == []
    lite.approve(1, actor="approver")
    lite.close()
    assert levels(lite) == [1000, 1050]  # 2100 / 2000


def test_a_new_index_says_which_facts_of_its_securities_are_stand_ins(lite):
    said = lite.create_index("T", HOLDINGS, upload(prices(AAA=[1, 1], BBB=[2, 2]))).warnings[-1]
    assert said.startswith("AAA, BBB are new to the ledger, so the date of the first price stands in for the")
    assert "your holding for the shares outstanding. That does not affect this index." in said


@pytest.mark.parametrize(
    ("header", "cells", "named"),
    [
        ("isin,name", "NO0000000021,Gamma ASA", "Gamma ASA (NO0000000021)"),
        ("security,name,ticker", "NO0000000021,Gamma ASA,CCC", "CCC (NO0000000021)"),
        ("security,name,ticker", "NO0000000021,Gamma ASA,", "Gamma ASA (NO0000000021)"),
        ("isin,name", "NO0000000021,", "NO0000000021"),
        ("isin", "NO0000000021", "NO0000000021"),
        ("ticker,name", "CCC,Gamma ASA", "CCC"),
    ],
)
def test_a_skipped_isin_is_named_by_the_ticker_or_name_beside_it(lite, header, cells, named):
    load(lite, securities("AAA"))
    receipt = load(lite, f"date,last,{header}\n{DAYS[0]},7,{cells}", skip_unknown=True)
    assert f"file1.csv: the prices of unlisted securities are left out: {named}." in receipt.warnings
