from pathlib import Path

import pytest

from domain.rulebook.reading import built_in_rulebooks
from indexledger import Refusal
from tests.tiny import DAYS, action, csv_rows, index, levels, load, prices, securities, upload

DIVIDENDS = f"""ex_date,security,amount
{DAYS[1]},AAA,0
2005-05-13,AAA,1
{DAYS[1]},ZZZ,1
{DAYS[2]},AAA,n/a
{DAYS[3]},AAA,5
"""


def test_unusable_rows_are_left_out_only_when_asked(ledger):
    load(ledger, securities("AAA"))
    quotes = prices([*DAYS[:3], "2019-05-18"], AAA=[100, "apr.00", -1, 100]) + "\ncut short"
    with pytest.raises(Refusal):
        load(ledger, DIVIDENDS, quotes)
    receipt = load(ledger, DIVIDENDS, quotes, skip_unusable=True)
    assert receipt.events == {"DividendAnnounced": 1, "PricesRecorded": 1}
    causes = ["above 0", "before the listing", "not a known", "not a number"]
    causes += ["is a date", "negative", "a Saturday", "has 1 cell"]
    assert [each.row for each in receipt.unusable] == [2, 3, 4, 5, 3, 4, 5, 6]
    assert all(cause in each.cause for cause, each in zip(causes, receipt.unusable, strict=True))


def test_contradictions_and_doubts_are_refused_all_the_same(lite):
    load(lite, securities("AAA"), prices(AAA=[100]))
    with pytest.raises(Refusal, match="--correct"):
        load(lite, prices(AAA=[101]), skip_unusable=True)
    with pytest.raises(Refusal, match="--date-order"):
        load(lite, "date,security,last\n03/04/2019,AAA,1", skip_unusable=True)


def test_the_file_of_unusable_rows_can_be_mended_and_imported(cli):
    Path("s.csv").write_text(securities("AAA"), "utf-8")
    Path("d.csv").write_text(f"ex_date,security,amount\n{DAYS[1]},AAA,0\n{DAYS[2]},AAA,5", "utf-8")
    assert "would be overwritten" in cli("import s.csv --skip-unusable d.csv").err
    line = "import s.csv d.csv --skip-unusable left.csv --idempotency-key K"
    assert "left out: 1" in cli(line).err
    assert "Already done" in cli(line).err
    left = Path("left.csv").read_text("utf-8")
    assert [(row["file"], row["row"], row["amount"]) for row in csv_rows(left)] == [("d.csv", "2", "0")]
    Path("left.csv").write_text(left.replace("dividend,0", "dividend,2"), "utf-8")
    assert "1 DividendAnnounced" in cli("import left.csv").err


def test_a_list_without_ids_does_not_repeat_what_is_recorded_with_one(lite):
    load(lite, securities("AAA"), action("D1", DAYS[1], "AAA", "dividend", amount=5))
    assert load(lite, f"Ticker;Ex-dato;Utbytte\nAAA;{DAYS[1]};5,00").events == {}


def test_a_folder_is_read_by_its_file_names_with_or_without_the_suffix(lite, tmp_path):
    (folder := tmp_path / "histories").mkdir()
    for name, close in (("AAA.ST", 110), ("BBB.DE", 120), ("CCC", 130)):
        (folder / f"{name}.csv").write_text(f"Date,Close\n{DAYS[0]},100\n{DAYS[1]},{close}", "utf-8")
    lite.create_index("T", upload("security,shares\nAAA,1\nBBB.DE,1\nCCC,1"), folder)
    lite.close()
    assert levels(lite) == [100, 120]


def test_holdings_in_several_currencies_are_converted(lite):
    held = upload("security,shares,currency\nAAA,1,NOK\nBBB,1,USD")
    rates = upload(f"Date,USD\n{DAYS[0]},10\n{DAYS[1]},10", "rates.csv")
    lite.create_index("T", held, upload(prices(AAA=[100, 100], BBB=[10, 12])), rates)
    lite.close()
    assert levels(lite) == [100, 110]  # (100 + 12 * 10) / (100 + 10 * 10)


def test_pence_are_not_taken_for_pounds(lite):
    load(lite, "ticker,name,listed_on,shares,currency\nAAA,A,2010-01-04,5,GBP")
    with pytest.raises(Refusal, match='currency "GBp"'):
        load(lite, f"date,security,last,currency\n{DAYS[0]},AAA,100,GBp")


def test_a_rulebook_may_be_utf_16_and_a_listing_from_1909(ledger, tmp_path):
    (tmp_path / "mine.toml").write_text(built_in_rulebooks()["all-share"], "utf-16", newline="\r\n")
    (tmp_path / "indices.csv").write_text(index(rulebook="mine.toml"), "utf-8")
    old = upload(securities("AAA").replace("2010-01-04", "1909-05-03"))
    ledger.import_files(tmp_path / "indices.csv", old, upload(prices(AAA=[100, 110]), "prices.csv"))
    ledger.close()
    assert levels(ledger) == [1000, 1100]
    ledger.verify()
