"""`I = I_prev * (U/U_prev - rate*n/365) - points*n/365`."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest
from fastapi.testclient import TestClient

from indexledger import Ledger, Refusal
from indexledger.web.app import create_app
from tests.eventful import eventful
from tests.indexledger.web.console.market import OWN
from tests.infrastructure.files.test_evidence import calculated
from tests.markets.test_weightings import define
from tests.tiny import DAYS, action, close_to, composition, index, levels, load, prices, securities

RULES = 'title = "Less"\nshares = "parent"\n[decrement]\n'
GAPS = [(date.fromisoformat(day) - date.fromisoformat(before)).days for before, day in pairwise(DAYS)]


def less(parent, rate, points):
    found = [Decimal(1000)]
    for before, level, n in zip(parent, parent[1:], GAPS, strict=False):
        found.append(found[-1] * (level / before - Decimal(rate) * n / 365) - Decimal(points) * n / 365)
    return found


@pytest.fixture(scope="module", params=["manual", "manual-divisor"])
def family(request, tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("decrement") / "ledger.db", actor="tester") as ledger:
        eventful(ledger, request.param)
        define(ledger, RULES + "rate = 0.05", code="RATE", parent="T")
        define(ledger, RULES + "points = 50", code="BOTH", parent="RATE")
        yield ledger


@pytest.mark.parametrize("variant", ["gross", "price", "net"])
def test_each_variant_follows_its_parents_through_an_eventful_week(family, variant):
    expected = less(levels(family, "T", variant)[:-1], "0.05", 0)
    for code, wanted in (("RATE", expected), ("BOTH", less(expected, 0, 50))):
        found = levels(family, code, variant)
        assert all(map(close_to, found, wanted)), code
        # The parent is rebased to 500 on the last day, which is no fall.
        assert abs(found[-1] / found[-2] - 1) < Decimal("0.1")


def test_the_explanation_has_the_decrement_and_sums_to_the_change(family):
    for day in DAYS[3:]:
        found = family.explain("BOTH", day, "net")
        assert abs(sum(row.points for row in found.contributions) - found.change) < Decimal("1e-14")
    weekend = family.explain("RATE", DAYS[4])
    assert close_to(weekend.contributions[-1].points, -weekend.previous_level * Decimal("0.05") * 4 / 365)
    assert weekend.formula.endswith("(previous level * 0.05 + 0) * 4/365, and at least 0")


def test_the_workbook_recomputes_a_decrement_on_taxes_by_country(lite, tmp_path):
    listed = "ticker,name,listed_on,shares,tax_country\nAAA,A,2010-01-04,1000,US"
    load(lite, listed, prices(AAA=[100, 93]), action("D", DAYS[1], "AAA", "dividend", amount=10))
    define(lite, 'extends = "manual"\nwithholding_by_country.US = 0.3')
    define(lite, RULES + "rate = 0.365\npoints = 730", code="D", parent="T")
    load(lite, composition(AAA=1))
    lite.close()
    # The net parent stands still: 93 / (100 - 7). The decrement takes 1 + 2 points.
    assert calculated(lite.evidence("D", variant="net"), tmp_path) == (pytest.approx([1000, 997]), "yes")


def test_it_stops_at_zero(ledger):
    load(ledger, securities("AAA"), prices(AAA=[100, 100, 100, 300]), index(), composition(AAA=1))
    define(ledger, RULES + "points = 219000", code="D", parent="T")  # 600 a day
    ledger.close()
    assert levels(ledger, "D") == [1000, 400, 0, 0]
    assert sum(row.points for row in ledger.explain("D", DAYS[2]).contributions) == -400
    assert ledger.chart("D")
    ledger.verify()


def test_the_tape_gives_its_levels_too(lite):
    load(lite, securities("AAA"), prices(AAA=[100]), index(), composition(AAA=1))
    define(lite, RULES + "points = 365", code="D", parent="T")
    lite.close()
    trade = {"time": f"{DAYS[1]}T10:00:00", "type": "trade", "security": "AAA", "price": 110, "volume": 1}
    lite.record_tape([trade], end=True)
    assert lite.intraday("D", DAYS[1])[-1].level == 1099
    lite.close()
    assert levels(lite, "D")[-1] == 1099


def test_a_variant_that_the_parent_lacks_is_refused(lite):
    load(lite, index(), index("P", "obx-price", parent="T"))
    with pytest.raises(Refusal, match='parent "P" has no gross level'):
        load(lite, index("D", "decrement", parent="P"))


def test_a_level_of_zero_breaks_no_query_or_page(lite, cli):
    closes = prices(AAA=[100, 100, 100, 101, 102])
    load(
        lite,
        securities("AAA"),
        closes,
        index(),
        composition(AAA=1),
        action("A", DAYS[5], "AAA", "dividend", amount=1),
    )
    define(lite, RULES + "points = 219000", code="D", parent="T")
    define(lite, RULES + "rate = 0.05", DAYS[3], code="E", parent="D")
    lite.close()
    assert levels(lite, "E") == [1000, 0]
    fix = f"record-price AAA --date {DAYS[1]} --last 200 --correct --reason Wrong"
    for line in (
        "check",
        "indices",
        "upcoming",
        "explain D",
        "evidence D --output d.xlsx",
        f"{fix} --dry-run",
    ):
        assert cli(line, lite.location).status == 0, line
    client = TestClient(create_app(lite, open_reads=True), base_url=OWN)
    assert {client.get(path).status_code for path in ("/", "/indices/D", "/levels/D")} == {200}
