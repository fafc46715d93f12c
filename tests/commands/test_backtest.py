"""A back-test is what the ledger would have published, and records nothing."""

import random
import sqlite3
from datetime import date
from decimal import Decimal

import pytest
from fastapi.testclient import TestClient

from domain.rulebook.reading import read_rulebook
from domain.values import Calendar
from indexledger import DefineIndex, Ledger, Refusal, built_in_rulebooks
from indexledger.web.app import create_app
from tests.tiny import DAYS, composition, index, load, prices, securities

BASE = "2019-02-01"
GICS = ["10101010", "10101020", "30202030", "20303010", "10102040"]


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """Forty shares through a review of each kind, with an index under every built-in rulebook."""
    chance, days = random.Random(18), list(Calendar().days(date(2019, 1, 2), date(2019, 6, 28)))
    listings, rows = ["ticker,name,listed_on,shares,gics"], ["date,security,last,turnover,trades"]
    for n in range(40):
        listings.append(f"S{n},Share {n},2010-01-04,{int(9e8 / (n + 1) ** 1.2)},{GICS[n % 5]}")
        price, lively = 100, chance.random()
        for at, day in enumerate(days):
            price *= 1 + chance.gauss(0, 0.02)
            turnover = int(1e6 * chance.random() * (lively if at < 30 else 1 - lively))
            rows.append(f"{day},S{n},{price:.2f},{turnover},20")
    with Ledger(tmp_path_factory.mktemp("market") / "ledger.db", actor="tester") as ledger:
        load(ledger, "\n".join(listings), "\n".join(rows))
        ledger.announce_dividend("S0", "2019-04-02", 3)
        defined = {
            name: options for name in built_in_rulebooks() if (options := options_of(name)) is not None
        }
        base = {"base_date": BASE, "base_value": 100}
        ledger.import_rows(
            DefineIndex(code=n, name=n, rulebook=n, **base, **more) for n, more in defined.items()
        )
        ledger.close()
        yield ledger


def options_of(name):
    """None for a rulebook that only takes given compositions."""
    rules = read_rulebook(name)
    if rules.needs_parent:
        return {"parent": "OSEBX" if name in ("osefx", "custom") else "OBX"} | (
            {"exclude": "S0"} if name == "custom" else {}
        )
    if rules.universe.needs_gics:
        return {"gics": "10"}
    return {} if rules.selection or rules.shares == "daily" else None


@pytest.mark.parametrize("name", [name for name in built_in_rulebooks() if options_of(name) is not None])
def test_a_back_test_of_each_built_in_rulebook_is_the_published_index(market, name):
    tried = market.backtest(name, BASE, against=name, **options_of(name))
    assert [(row.date, row.level) for row in tried] == [(row.date, row.level) for row in market.levels(name)]
    assert (len(tried.levels), tried.differences, tried.tracking_error) == (99, [], 0)


def test_a_lower_cap_is_one_argument_and_equals_the_rulebook_written_out(market, tmp_path):
    own = tmp_path / "ten.toml"
    own.write_text('extends = "obx"\n[capping]\nlimit = 0.10\nfirst_group = false\nas_needed = false\n')
    by_file = market.backtest(own, BASE, against="OBX")
    assert market.backtest("obx", BASE, cap="0.10", against="OBX").levels == by_file.levels
    assert market.backtest(like="OBX", cap="0.10").levels == by_file.levels
    assert (by_file.tracking_error > 0, by_file.levels.notes) == (True, ())


def test_a_limit_that_leaves_the_largest_where_it_was_gets_a_warning(market, tmp_path):
    own = tmp_path / "ten.toml"
    own.write_text('extends = "obx"\n[capping]\nlimit = 0.10\n')
    defined = market.define_index("TEN", "Ten", str(own), BASE, 100, dry_run=True)
    for said in (market.backtest(own, BASE).levels.notes, defined.warnings):
        assert "keeps a limit of 30% for the largest" in " ".join(said)


def test_without_one_issuer_the_reviews_that_differ_are_listed(market):
    largest = market.composition("OBX", BASE)[0].ticker
    tried = market.backtest(like="OBX", exclude=largest)
    assert tried.levels == market.backtest("obx", exclude=largest, against="OBX").levels
    assert (str(tried.differences[0].date), tried.differences[0].only_in_index) == (BASE, largest)
    assert {str(each.date) for each in tried.differences} <= {BASE, "2019-06-24"}


@pytest.fixture
def given(ledger):
    load(
        ledger,
        securities("AAA", "BBB"),
        prices(AAA=[100, 110, 121], BBB=[100, 100, 100]),
        index(),
        composition(AAA=3, BBB=1),
    )
    ledger.close()
    return ledger


def test_an_index_of_given_compositions_can_be_capped_or_go_without_a_member(given):
    head = given.head()
    # At 50% each the first day gains 5%, and the second 10% of 55 more.
    assert [row.level for row in given.backtest(like="T", cap="0.5")] == [1000, 1050, 1105]
    without = given.backtest(like="T", exclude="BBB", start=DAYS[1], base_value=100)
    # T itself goes from 430 to 463.
    assert [(row.level, round(row.against, 4)) for row in without] == [(100, 100), (110, Decimal("107.6744"))]
    assert given.head() == head


def test_known_at_keeps_later_knowledge_out(given):
    then = given.head().position
    given.announce_dividend("BBB", DAYS[1], 50)
    # (110 + 100) / (100 + 50), and then 221 / 210.
    assert given.backtest("all-share").levels[1].level == 140
    assert given.backtest("all-share", known_at=then).levels[1].level == 105


def test_it_neither_waits_for_a_writer_nor_needs_to_write(lite):
    load(lite, securities("AAA"), prices(AAA=[100, 110]))
    lite.close()
    with sqlite3.connect(lite.location, isolation_level=None) as writer:
        writer.execute("BEGIN IMMEDIATE")
        assert lite.backtest("all-share").total_return == Decimal("0.1")
        writer.execute("ROLLBACK")


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({}, "either --rulebook, or --like"),
        ({"rulebook": "manual"}, "cannot start on 2019-05-13: its rulebook selects nothing"),
        ({"rulebook": "sector", "gics": "55"}, "no share fits its rulebook"),
        ({"rulebook": "all-share", "start": "2020-01-02"}, "those run from 2019-05-13 through 2019-05-14"),
        ({"rulebook": "all-share", "cap": "0.1"}, "fixed shares between reviews"),
        ({"rulebook": "obx", "cap": "0.01"}, "reach only 25%"),
        ({"rulebook": "obx", "cap": "10"}, "at most 1"),
        ({"rulebook": "obx", "exclude": "ZZZ"}, "no known issuer"),
        ({"rulebook": "osefx"}, "needs a parent"),
        ({"rulebook": "nope.toml"}, "neither a TOML file"),
    ],
)
def test_what_cannot_be_tried_is_refused_with_its_cause(lite, asked, cause):
    load(lite, securities("AAA"), prices(AAA=[100, 110]))
    lite.close()
    with pytest.raises(Refusal, match=cause):
        lite.backtest(**asked)


def test_the_service_takes_a_built_in_or_a_text_and_reads_no_file(market, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('extends = "all-share"')
    get = TestClient(create_app(market, open_reads=True), "http://127.0.0.1").get
    assert get("/api/backtest", params={"rulebook": str(own)}).status_code == 404
    by_name, by_text = (
        get("/api/backtest", params=each).json()
        for each in ({"rulebook": "all-share"}, {"rulebook_text": own.read_text()})
    )
    assert by_name["levels"] == by_text["levels"] != []


def test_it_takes_the_name_and_isin_that_a_definition_takes(demo):
    tried = demo.backtest("all-share", end="2019-03-05", name="Everything", isin="NO0000000021")
    assert (tried.name, tried.isin) == ("Everything", "NO0000000021")
    with pytest.raises(Refusal, match="NO0000000022"):
        demo.backtest("all-share", isin="NO0000000022")
