"""Closing over findings, holding for them, and accepting them."""

import json

import pytest

from commands.handlers.capping import Cap
from indexledger import CloseStopped, Ledger, RecordPrice, Refusal
from tests.slips import DAY, DAYS, TICKERS, as_file, count, found, market, rows, scaled
from tests.tiny import action, composition, index, load, prices, securities

JUMPED = scaled(rows(), 1.45)
WHY = {"reason": "A takeover offer"}


def closes(ledger):
    return [each for each in ledger.events() if each.type == "DayClosed"]


def test_a_close_tells_of_what_it_publishes_over_and_records_it(ledger, cli):
    market(ledger, JUMPED)
    (finding,) = ledger.check()
    assert ledger.status().serious_findings == 1
    assert ledger.close().warnings == (f"{finding.message} (Finding {finding.id})",)
    said = [each.sentence.endswith("over serious findings: jump AAA.") for each in closes(ledger)]
    assert said == [day == DAY for day in DAYS[:12]]
    ledger.rebuild()
    ledger.verify()
    assert (ledger.check(), ledger.status().serious_findings) == ([finding], 1)


def test_the_hold_stops_before_the_day_until_it_is_accepted(ledger):
    market(ledger, JUMPED)
    before = ledger.set_close_policy("hold").position
    with pytest.raises(CloseStopped, match="AAA rises") as stopped:
        ledger.close()
    assert str(stopped.value.receipt.last_closed) == DAYS[5]
    (finding,) = ledger.check()
    with pytest.raises(Refusal, match="needs a reason"):
        ledger.accept_findings(finding.id)
    assert ledger.accept_findings(finding.id, **WHY).events == {"FindingAccepted": 1}
    assert ledger.accept_findings(date=DAY, **WHY).skipped == 1
    closed = ledger.close()
    assert (str(closed.last_closed), closed.warnings) == (DAYS[11], ())
    assert not any("findings" in each.sentence for each in closes(ledger))
    assert (ledger.check(), ledger.check(known_at=before)) == ([], [finding])
    assert [each.accepted for each in ledger.check(everything=True)] == [True]
    ledger.verify()


def test_strict_holds_once(lite):
    market(lite, JUMPED)
    with pytest.raises(CloseStopped):
        lite.close(strict=True, dry_run=True)
    assert lite.status().last_closed is None
    with pytest.raises(CloseStopped):
        lite.close(strict=True)
    assert str(lite.close().last_closed) == DAYS[11]


def correct(ledger, ticker, day, last, **options):
    return ledger.execute(
        RecordPrice(security=ticker, date=day, last=last), correct=True, reason="Typo", **options
    )


def test_an_acceptance_covers_only_the_figures_that_were_seen(lite):
    market(lite, JUMPED)
    (seen,) = lite.check()
    lite.accept_findings(seen.id, **WHY)
    correct(lite, "BBB", DAY, 102)
    correct(lite, "AAA", DAYS[2], 103)
    assert found(lite) == []
    correct(lite, "AAA", DAY, 146)
    assert found(lite) == [(DAY, "jump", "AAA")]
    with pytest.raises(Refusal, match=f'no finding "{seen.id}"'):
        lite.accept_findings(seen.id, **WHY)


def test_with_approvals_on_a_second_person_accepts(ledger):
    market(ledger, JUMPED)
    assert "set-close-policy hold" in ledger.set_approvals(True).warnings[0]
    assert ledger.set_close_policy("hold", reason="Checked closes").proposal is None
    proposal = ledger.accept_findings(date=DAY, **WHY).proposal
    with pytest.raises(CloseStopped):
        ledger.close()
    with pytest.raises(Refusal, match="another person"):
        ledger.approve(proposal)
    ledger.approve(proposal, actor="second")
    assert str(ledger.close().last_closed) == DAYS[11]
    for loosening in (ledger.set_close_policy("warn"), ledger.set_threshold("jump", "0.9", **WHY)):
        assert loosening.proposal
        ledger.approve(loosening.proposal, actor="second")
    assert [each.value for each in ledger.check_settings()[:2]] == ["warn", "0.9"]


def test_an_approval_does_not_cover_figures_that_changed_since_the_proposal(lite):
    market(lite, JUMPED)
    lite.set_approvals(True)
    proposal = lite.accept_findings(date=DAY, **WHY).proposal
    lite.approve(correct(lite, "AAA", DAY, 1450).proposal, actor="second")
    with pytest.raises(Refusal, match="no longer fits"):
        lite.approve(proposal, actor="second")


def test_a_threshold_holds_for_all_days(lite):
    market(lite, scaled(rows(), 1.12, DAYS[7]))
    before = lite.close().position
    lite.set_threshold("jump", "0.1", **WHY)
    assert (found(lite), found(lite, known_at=before)) == ([(DAYS[7], "jump", "AAA")], [])


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("accept-findings", "or --date"),
        (f"accept-findings --date {DAYS[1]}", "no finding on"),
        ("accept-findings nonsense 00010101-a 99991231-a", 'no finding "nonsense"'),
        (f"accept-findings --date {DAYS[12]}", "cannot be accepted"),
        ("set-threshold leap 1", "is not one of jump"),
        ("set-threshold stale-days 2.5", "whole number"),
        ("set-threshold missing_rows 25", "at most 1"),
        ("set-close-policy never", "hold"),
    ],
)
def test_bad_input_is_refused(lite, cli, line, said):
    market(lite, JUMPED)
    ran = cli(f"{line} --reason Because", lite.location)
    assert (ran.status, said in ran.err) == (1, True), ran.err


def test_days_that_are_filled_in_behind_the_last_close_record_their_findings(lite):
    load(
        lite,
        securities("AAA"),
        as_file({(DAYS[2], "AAA"): 10}),
        action("L", DAYS[2], "AAA", "liquidity_provider_start"),
    )
    lite.close()
    lite.set_close_policy("hold")
    late = load(lite, as_file({(DAYS[0], "AAA"): 100, (DAYS[1], "AAA"): 10}))
    assert late.events["DayClosed"] == 2
    assert "AAA falls 90%" in late.warnings[0]


def test_no_warning_is_lost_and_the_screen_shows_the_weightiest_of_each_kind(cli, tmp_path):
    tickers = [f"S{number}" for number in range(40)]
    prices = {(DAYS[0], each): 100 for each in tickers} | {(DAYS[1], f"S{n}"): 200 + n for n in range(40)}
    bonus = [
        action(id, DAYS[5], "S0", "bonus_issue", new_shares=new, old_shares=10) for id, new in ("A1", "B2")
    ]
    for number, text in enumerate((securities(*tickers), as_file(prices), *bonus)):
        (tmp_path / f"{number}.csv").write_text(text)
    ran = cli("import . --format json", str(tmp_path / "l.db"))
    assert len(json.loads(ran.out)["warnings"]) == 41
    lines = ran.err.splitlines()
    assert lines[0] == '40 warnings of the kind "jump", of which these 5 weigh most:'
    assert "S39 rises 139%" in lines[1]
    assert "second bonus issue that day, beside A" in lines[6]
    with Ledger(tmp_path / "l.db", actor="tester") as ledger:
        assert len(ledger.close().warnings) == 40


@pytest.mark.parametrize(
    ("ex_date", "more", "is_warned"),
    [("2015-03-02", (), True), (DAY, (), True), (DAYS[11], (), False), (DAY, (count(DAYS[9], 2000),), False)],
)
def test_a_back_filled_split_that_changes_the_listed_count_is_warned_of(lite, ex_date, more, is_warned):
    market(lite, None, *more, listed=securities(*TICKERS))
    said = " ".join(lite.apply_split("AAA", ex_date, 2, 1).warnings)
    assert ("shares of AAA from 1,000 to 2,000" in said) is is_warned


def test_a_warning_from_before_the_command_leaves_the_others_their_kinds(lite):
    receipt = market(lite, JUMPED).warning_first("The clock is 9 seconds behind.")
    assert receipt.grouped_warnings() == {
        "jump": [receipt.warnings[1]],
        "the clock is seconds behind": ["The clock is 9 seconds behind."],
    }


def test_under_the_hold_a_reversal_brings_back_the_last_days_prices_and_leaves_the_day_to_close(ledger):
    market(ledger, {key: price for key, price in JUMPED.items() if key[0] <= DAY})
    ledger.close()
    levels = ledger.levels("T")
    ledger.set_close_policy("hold")
    withdrawn = ledger.withdraw_prices(start=DAY, end=DAY, reason="Taken for a wrong file")
    reversal = ledger.reverse(withdrawn.position, reason="The file was right")
    assert str(reversal.last_closed) == DAYS[5]
    assert f"`indexledger close --through {DAY}`" in reversal.warnings[0]
    with pytest.raises(CloseStopped, match="AAA rises"):
        ledger.close(DAY)
    (finding,) = ledger.check()
    ledger.accept_findings(finding.id, **WHY)
    ledger.close(DAY)
    assert ledger.levels("T") == levels
    ledger.verify()


def test_under_the_hold_a_capping_by_hand_comes_back_with_its_day(lite):
    members = index(), composition(AAA=900, BBB=50, CCC=50)
    load(lite, securities("AAA", "BBB", "CCC"), *members, prices(AAA=[9, 9], BBB=[9, 9], CCC=[9, 9]))
    last = lite.close().last_closed
    lite.execute(Cap(index="T", limit="0.5"), **WHY)
    capped = lite.pro_forma("T")
    lite.set_close_policy("hold")
    lite.reverse(lite.withdraw_prices(start=last, end=last, **WHY).position, **WHY)
    lite.close()
    assert lite.pro_forma("T") == capped
    lite.verify()
