from decimal import Decimal

import pytest

from indexledger import Refusal
from tests.tiny import DAYS, action, composition, index, load, prices, securities


def closed(ledger):
    """T holds 1,000 each of AAA and BBB: 1000, 1050 and 850. U holds only CCC."""
    closes = prices(AAA=[100, 110, 60], BBB=[100, 100, 110], CCC=[5, 5, 5])
    members = (index(), composition(AAA=1000, BBB=1000), index("U"), composition("U", CCC=10))
    load(ledger, securities("AAA", "BBB", "CCC"), closes, *members)
    return ledger.close().position


def correct(ledger, ticker, last, **options):
    return load(
        ledger, f"date,security,last\n{DAYS[1]},{ticker},{last}", correct=True, reason="Typo", **options
    )


def figures(changes):
    return {(str(row.date), row.subject, row.figure): (row.before, row.after) for row in changes}


def test_a_diff_gives_each_figure_with_the_commands_that_changed_it(ledger):
    before = closed(ledger)
    price = correct(ledger, "AAA", 120, actor="analyst").position
    correct(ledger, "CCC", 6)
    split = ledger.apply_split("AAA", DAYS[2], 2, 1).position
    found = ledger.diff("T", known_at=before)
    shown = figures(found.changes)
    assert shown[DAYS[1], "T", "gross level"] == (1050, 1100)
    assert shown[DAYS[2], "T", "gross level"] == (850, 1150)  # 2,000 * 60 + 110,000, over 200,000
    assert shown[DAYS[2], "T", "shares of AAA"] == (1000, 2000)
    assert shown[DAYS[2], "AAA", "factor"] == (None, Decimal("0.5"))
    assert shown[DAYS[1], "AAA", "price"] == (110, 120)
    assert {subject for _, subject, _ in shown} == {"T", "AAA"}
    assert {row.caused_by for row in found.changes if row.figure == "price"} == {str(price)}
    assert [(row.position, row.actor) for row in found.commands] == [(price, "analyst"), (split, "tester")]
    assert ledger.diff("T", known_at=split, against=before).changes == found.changes
    assert {"U", "CCC"} < {row.subject for row in ledger.diff(known_at=before).changes}


def test_a_change_that_was_undone_is_no_difference(lite):
    before = closed(lite)
    lite.apply_split("AAA", DAYS[2], 2, 1, id="S")
    between = lite.head().position
    lite.cancel_action("S", reason="It never was")
    assert (list(lite.diff(known_at=before).changes), list(lite.restatements())) == ([], [])
    assert figures(lite.diff("T", known_at=between).changes)[DAYS[2], "T", "shares of AAA"] == (2000, 1000)


def test_a_dry_run_shows_just_what_the_command_then_changes(ledger):
    before = closed(ledger)
    tried = ledger.apply_split("AAA", DAYS[2], 2, 1, dry_run=True)
    assert ledger.head().position == before
    assert figures(tried.changes)[DAYS[2], "AAA", "outstanding shares"] == (1000, 2000)
    ledger.apply_split("AAA", DAYS[2], 2, 1)
    assert figures(ledger.diff(known_at=before).changes) == figures(tried.changes)


def test_a_dry_run_shows_what_happens_to_a_series(lite):
    closed(lite)
    listed = "designation,underlying,type,expiry,contract_size,listed_on,strike\n"
    listed += f"AAA9L100,AAA,call,2019-12-20,100,{DAYS[0]},100"
    assert not load(lite, listed, dry_run=True).changes
    load(lite, listed)
    shown = figures(lite.apply_split("AAA", DAYS[2], 2, 1, dry_run=True).changes)
    assert {key[2]: change for key, change in shown.items() if key[:2] == (DAYS[2], "AAA9L100")} == {
        "designation": ("AAA9L100", "AAA9L50X"),
        "strike": (100, 50),
        "contracts factor": (1, 2),
    }


def test_restatements_put_the_first_level_beside_the_last(ledger):
    before = closed(ledger)
    correct(ledger, "AAA", 130)
    last = correct(ledger, "AAA", 120, actor="analyst").position
    (row,) = [row for row in ledger.restatements("T") if row.variant == "gross"]
    assert (str(row.date), row.first_published, row.level, row.difference) == (DAYS[1], 1050, 1100, 50)
    assert (row.restated_by, row.actor, row.reason) == (last, "analyst", "Typo")
    assert not ledger.restatements(known_at=before)
    assert not ledger.restatements("U")
    assert not ledger.restatements(start=DAYS[2])


def test_restatements_cross_a_new_year_and_show_a_level_that_is_withdrawn(lite):
    days = ["2019-12-27", "2019-12-30", "2020-01-02"]
    load(lite, securities("AAA"), prices(days, AAA=[100, 110, 120]), index("A", "all-share", days[0]))
    lite.close()
    at = load(lite, action("X", days[1], "AAA", "delisting")).position
    found = [row for row in lite.restatements() if row.variant == "gross"]
    assert [(str(row.date), row.first_published, row.level, row.restated_by) for row in found] == [
        (days[1], 1100, None, at),
        (days[2], 1200, None, at),
    ]
    lite.cancel_action("X", reason="Wrong company")
    assert not lite.restatements()


def test_diff_on_the_command_line(cli, lite):
    before = closed(lite)
    after = correct(lite, "AAA", 120).position
    line = f"diff T --known-at {before} --against {after}"
    assert cli(f"{line} --format csv", lite.location).rows[0]["difference"] == "50"
    assert cli(f"{line} --commands --format csv", lite.location).rows[0]["source"] == "file1.csv"
    assert "Prices are corrected for AAA" in cli(line, lite.location).out
    assert cli("restatements --format csv", lite.location).rows[0]["first_published"] == "1050.00"
    with pytest.raises(Refusal, match="beyond the ledger's last position"):
        lite.diff("T", known_at=after + 1)
