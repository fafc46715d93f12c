"""The runbook's advice that no finding gives. `tests/domain/checks/test_advice.py` follows the rest."""

from pathlib import Path

import pytest

from domain.values.finding import FINDING_KINDS
from tests.slips import DAY, DAYS, as_file, found, market, rows, scaled
from tests.tiny import load, securities

RUNBOOK = (Path(__file__).parents[2] / "docs/runbook.md").read_text("utf-8")


def follow(cli, ledger, advice, **blanks):
    assert f"`indexledger {advice}`" in RUNBOOK
    ran = cli(
        " ".join(str(blanks.get(word, word)) for word in advice.split()) + " --reason Slip", ledger.location
    )
    assert ran.status == 0, ran.err


def test_it_has_a_row_for_each_kind_of_finding():
    assert [kind for kind in FINDING_KINDS if f"| `{kind}` |" not in RUNBOOK] == []


def test_an_acceptance_is_reversed(lite, cli):
    market(lite, scaled(rows(), 1.45))
    accepted = lite.accept_findings(date=DAY, reason="In haste")
    follow(cli, lite, "reverse POSITION", POSITION=accepted.position)
    assert found(lite) == [(DAY, "jump", "AAA")]


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (as_file({(DAYS[12], "AAA"): 7}), "reverse POSITION"),
        (as_file({(DAYS[12], "AAA"): 7}), "withdraw-prices --security TICKER --from DATE --to DATE"),
        (f"date,currency,rate\n{DAYS[11]},USD,9\n{DAYS[12]},USD,90", "withdraw-rate CURRENCY --date DATE"),
    ],
)
def test_a_fact_is_taken_back_with_its_findings(lite, cli, slip, advice):
    market(lite)
    position = load(lite, slip).position
    assert found(lite)
    follow(cli, lite, advice, POSITION=position, TICKER="AAA", DATE=DAYS[12], CURRENCY="USD")
    assert found(lite) == []


def test_a_listing_is_withdrawn_and_a_code_cleared(lite, cli):
    market(lite)
    load(lite, securities("ZZZ"))
    follow(cli, lite, "withdraw-listing TICKER", TICKER="ZZZ")
    follow(cli, lite, "clear-fact TICKER COLUMN", TICKER="AAA", COLUMN="gics")
    assert (lite.status().securities, found(lite)) == (6, [(DAYS[0], "no-gics", "AAA")])
