import io
import json
import os
import zipfile
from decimal import Decimal
from hashlib import sha256
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from indexledger import DefineIndex, Ledger, Refusal
from tests import option_chain
from tests.eventful import eventful
from tests.three_indices import CHILD, CODES, EX, market
from tests.tiny import DAYS, action, composition, csv_rows, levels, load, prices


def table(found, name):
    return csv_rows(found.files[f"{name}.csv"].decode())


def on_disk(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def next_levels(found, closes):
    """What a fund would work out from the opening files. A member that does not trade keeps its price."""
    values = {}
    for row in table(found, "opening-members"):
        price = Decimal(row["price"] if row["treatment"] else closes.get(row["ticker"]) or row["price"])
        if row["treatment"] != "excluded":
            values[row["index"]] = values.get(row["index"], 0) + Decimal(row["shares"]) * price
    return {
        (row["index"], row["variant"]): Decimal(row["points"])
        + (values[row["index"]] / Decimal(row["divisor"]) if row["divisor"] else 0)
        for row in table(found, "opening-levels")
    }


def assert_foreseen(ledger, foreseen, day):
    assert foreseen
    for (code, variant), level in foreseen.items():
        (closed,) = levels(ledger, code, variant, start=day, end=day)
        assert abs(level - closed) < closed * Decimal("1e-17"), (code, variant)


def news(ticker):
    def row(type, **terms):
        terms = st.fixed_dictionaries({name: st.integers(*span) for name, span in terms.items()})
        return terms.map(lambda given: action(f"{type}-{ticker}", EX, ticker, type, **given))

    cash = [row("dividend", amount=(1, 9)), row("special_dividend", amount=(1, 9))]
    issues = [
        row("split", new_shares=(4, 7), old_shares=(1, 3)),
        row("bonus_issue", new_shares=(1, 2), old_shares=(1, 5)),
        row("rights_issue", new_shares=(1, 2), old_shares=(1, 5), price=(1, 120)),
        row("tender_offer", new_shares=(1, 1), old_shares=(3, 9), price=(40, 150)),
    ]
    return st.tuples(*(st.none() | each for each in cash), st.none() | st.one_of(issues))


_SPIN_OFF = {"other": "KID", "new_shares": 1, "old_shares": 2}
MEMBERSHIP = st.sampled_from(
    [
        (),
        (composition("CHAIN", EX, AAA=70, CCC=900), composition("DIVISOR", EX, BBB=3, CCC=2)),
        (action("X", EX, "BBB", "delisting", price=7),),
        (action("X", EX, "BBB", "merger", other="CCC", new_shares=2, old_shares=3),),
        *(
            (CHILD, action("X", EX, "BBB", "spin_off", method=how, **_SPIN_OFF))
            for how in ("direct", "exclude", "fixed_price")
        ),
    ]
)


@settings(max_examples=25, phases=[Phase.generate], deadline=None, suppress_health_check=list(HealthCheck))
@given(news("AAA"), news("CCC"), MEMBERSHIP, st.lists(st.integers(5, 200), min_size=4, max_size=4))
def test_with_no_news_overnight_the_opening_files_and_the_next_closes_give_the_next_level(
    new_db, first, second, membership, lasts
):
    with Ledger(new_db("sqlite", created=True), actor="tester") as ledger:
        load(ledger, *market(*filter(None, (*first, *second)), *membership))
        ledger.close(DAYS[0])
        tonight = ledger.published_set()
        trading = {row["ticker"] for row in table(tonight, "opening-members") if row["change"] != "removed"}
        closes = dict(zip(sorted(trading), lasts, strict=False))
        load(
            ledger,
            prices([EX], **{ticker: [last] for ticker, last in closes.items()}),
            correct=True,
            reason="closes",
        )
        ledger.close()
        foreseen = next_levels(tonight, closes)
        assert {code for code, _ in foreseen} == set(CODES)
        assert_foreseen(ledger, foreseen, EX)


@pytest.mark.parametrize("rulebook", ["manual", "manual-divisor"])
def test_each_earlier_days_set_gives_the_level_of_the_day_after_it(lite, rulebook):
    eventful(lite, rulebook)
    for eve, day in pairwise(DAYS):
        closes = {member.ticker: member.price for member in lite.composition("T", day)}
        foreseen = next_levels(lite.published_set(eve), closes)
        assert_foreseen(lite, {key: level for key, level in foreseen.items() if key[1] != "fixing"}, day)


def test_the_same_date_and_position_give_the_same_bytes_on_either_database(ledger, new_db, tmp_path):
    position = eventful(ledger).head().position
    first = ledger.published_set(DAYS[3], workbook=True)
    ledger.export(tmp_path / "log")
    load(ledger, prices([DAYS[3]], AAA=[30]), correct=True, reason="slip")
    with Ledger(new_db("sqlite"), actor="tester") as copy:
        copy.restore(tmp_path / "log")
        assert copy.published_zip(DAYS[3], workbook=True) == first.zipped()
    assert ledger.published_set(DAYS[3], workbook=True, known_at=position).files == first.files
    manifest = json.loads(first.files["manifest.json"])
    assert (manifest["position"], manifest["hash"]) == (position, ledger.head(known_at=position).hash)
    assert {each["name"]: each["sha256"] for each in manifest["files"]} == {
        name: sha256(content).hexdigest() for name, content in first.files.items() if name != "manifest.json"
    }
    sheet = openpyxl.load_workbook(io.BytesIO(first.files["workbook.xlsx"]))["closing-members"]
    assert [row[2] for row in sheet.values][1:] == [row["ticker"] for row in table(first, "closing-members")]
    assert len(zipfile.ZipFile(io.BytesIO(first.zipped())).namelist()) == 10


def two_days(ledger):
    load(ledger, *market(AAA=[110], BBB=[50], CCC=[50]))
    return ledger.close().position


def test_a_corrected_set_is_a_new_revision_beside_the_old(ledger, tmp_path):
    before = two_days(ledger)
    first = ledger.publish(tmp_path / "out")
    kept = on_disk(first.folder)
    load(ledger, "ticker,name,listed_on,shares\nZZZ,Unrelated,2019-06-03,1")
    assert ledger.publish(tmp_path / "out").outcome == "unchanged"
    load(ledger, prices([EX], AAA=[120]), correct=True, reason="trade cancelled")
    assert ledger.publish(tmp_path / "out", dry_run=True).revision == 2
    assert list(tmp_path.glob("out/*")) == [tmp_path / "out" / f"{EX}-r1"]
    second = ledger.publish(tmp_path / "out")
    assert (second.revision, on_disk(first.folder)) == (2, kept)
    restated = csv_rows(on_disk(second.folder)["restated.csv"].decode())
    # CHAIN: (500 x 110 + 50,000) / 100, and then with 120.
    assert ("1050.00", "1100.00", "trade cancelled") in [
        (row["before"], row["after"], row["reason"]) for row in restated if row["index"] == "CHAIN"
    ]
    assert ledger.publish(tmp_path / "out", known_at=before).revision == 1
    load(ledger, prices([EX], AAA=[110]), correct=True, reason="it stood after all")
    assert ledger.publish(tmp_path / "out").revision == 3


def test_an_older_belief_or_another_ledger_cannot_pass_for_a_correction(lite, new_db, tmp_path):
    before = two_days(lite)
    load(lite, prices([EX], AAA=[120]), correct=True, reason="slip")
    lite.publish(tmp_path / "out")
    with pytest.raises(Refusal, match="would pass for a correction"):
        lite.publish(tmp_path / "out", known_at=before)
    with Ledger(new_db("sqlite", created=True), actor="another") as other:
        two_days(other)
        with pytest.raises(Refusal, match="not published from this ledger"):
            other.publish(tmp_path / "out")


def test_a_set_that_cannot_be_finished_leaves_nothing_and_a_damaged_one_is_followed_by_a_sound_one(
    lite, tmp_path, monkeypatch
):
    two_days(lite)
    with monkeypatch.context() as patched:
        syncs = iter(range(3))

        def full_disk(descriptor):
            assert list(tmp_path.glob("out/2*")) == []
            if next(syncs, None) is None:
                raise OSError(28, "No space left on device")

        patched.setattr(os, "fsync", full_disk)
        with pytest.raises(Refusal, match="No space left"):
            lite.publish(tmp_path / "out")
    assert list((tmp_path / "out").iterdir()) == []
    Path(lite.publish(tmp_path / "out").folder, "closing-levels.csv").write_text("edited")
    assert lite.publish(tmp_path / "out").revision == 2


def test_the_set_gives_notice_of_contract_adjustments_before_and_on_their_day(lite):
    split = option_chain.ex("split", day=option_chain.WED, new_shares=2, old_shares=1)
    option_chain.market(lite, option_chain.chain("AAA9L100"), split, AAA=[100, 100])
    for preview in ("true", "false"):
        (line,) = table(lite.published_set(), "contract-notices")
        assert (line["underlying"], Decimal(line["new_strike"]), line["preview"]) == ("AAA", 50, preview)
        load(lite, option_chain.quotes([option_chain.WED], AAA=[50]))
        lite.close()


def test_the_command_line_publishes(cli, tmp_path):
    with Ledger(tmp_path / "ledger.db", actor="tester") as ledger:
        two_days(ledger)
    assert [row["outcome"] for row in cli("publish out --workbook --format csv").rows] == ["written"]
    assert "workbook.xlsx" in on_disk(tmp_path / "out" / f"{EX}-r1")
    assert "is not closed" in cli(f"publish out --date {DAYS[2]}").err


@pytest.mark.parametrize("decrement", ["rate = 0.05", "points = 50"])
def test_the_opening_files_allow_for_a_decrement(lite, decrement):
    load(lite, *market(action("D", EX, "AAA", "dividend", amount=4), AAA=[101], BBB=[47], CCC=[50]))
    rules = {
        "rulebook": "less.toml",
        "rulebook_text": f'title = "Less"\nshares = "parent"\n[decrement]\n{decrement}',
    }
    lite.execute(
        DefineIndex(code="LESS", name="Less", base_date=DAYS[0], base_value=1000, parent="CHAIN", **rules)
    )
    lite.close()
    foreseen = next_levels(lite.published_set(DAYS[0]), {"AAA": 101, "BBB": 47})
    assert foreseen["LESS", "gross"] < foreseen["CHAIN", "gross"]
    assert_foreseen(lite, foreseen, EX)
