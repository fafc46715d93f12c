from datetime import date
from decimal import Decimal
from typing import ClassVar

import pytest

from domain.trading_day.events import RateRecorded
from domain.values import Calendar
from indexledger import (
    AdjustIndex,
    Cap,
    ChangeMethodology,
    CloseStopped,
    Command,
    EventFilter,
    NotFound,
    OverrideReview,
    Rebalance,
    Refusal,
)
from tests.tiny import DAYS, action, composition, held, index, levels, load, prices, securities

FIX = "date,security,last\n2019-05-14,AAA,120"
WHY = {"reason": "Vendor error", "actor": "operator"}


def supervised(ledger):
    """1,000 shares each of AAA and BBB: 200,000, 210,000 and 230,000, so 1000, 1050 and 1150."""
    closes = prices(AAA=[100, 110, 120, 130], BBB=[100, 100, 110, 110])
    load(ledger, securities("AAA", "BBB"), closes, index(), composition(AAA=1000, BBB=1000))
    load(ledger, action("D1", DAYS[3], "BBB", "dividend", amount=1))
    ledger.close(DAYS[2])
    ledger.set_approvals(True)
    return ledger


def test_approvals_are_off_until_they_are_switched_on(lite):
    load(lite, securities("AAA"))
    before = lite.head().position
    lite.set_approvals(True)
    assert (lite.approvals_on(known_at=before), lite.approvals_on()) == (False, True)
    assert not lite.set_approvals(True).events


def test_a_corrected_file_takes_effect_only_when_a_second_person_approves(ledger):
    receipt = load(supervised(ledger), FIX, correct=True, **WHY)
    assert (receipt.proposal, receipt.events, receipt.restated) == (1, {"ChangeProposed": 1}, 0)
    assert (receipt.changes[0].before, receipt.changes[0].after) == (1050, 1100)  # 220,000 / 200,000
    assert levels(ledger) == [1000, 1050, 1150]
    assert ledger.status().proposals_waiting == 1

    assert ledger.approve(1, actor="approver", dry_run=True).changes == receipt.changes
    ledger.approve(1, actor="approver", reason="Checked against the tape")
    assert levels(ledger) == [1000, 1100, 1150]
    (proposal,) = ledger.proposals(everything=True)
    assert (proposal.state, proposal.proposer, proposal.decided_by) == ("approved", "operator", "approver")
    assert (proposal.reason, proposal.remark) == ("Vendor error", "Checked against the tape")
    assert ledger.explain("T", DAYS[1]).contributions[0].source == "file1.csv row 2"
    ledger.rebuild()
    assert levels(ledger) == [1000, 1100, 1150]
    with pytest.raises(Refusal, match="already approved, by approver"):
        ledger.approve(1, actor="third")


@pytest.mark.parametrize("actor", ["operator", "Operator", " OPERATOR "])
def test_a_proposer_cannot_approve_their_own(lite, actor):
    load(supervised(lite), FIX, correct=True, **WHY)
    with pytest.raises(Refusal, match="another person must approve"):
        lite.approve(1, actor=actor)
    assert levels(lite) == [1000, 1050, 1150]


def test_an_import_is_approved_with_the_options_that_it_was_proposed_with(lite):
    load(supervised(lite), f"{FIX}\n2019-05-14,STRANGER,7", correct=True, skip_unknown=True, **WHY)
    lite.approve(1, actor="approver")
    assert levels(lite) == [1000, 1100, 1150]


def test_a_rejection_is_an_event_and_is_final(lite):
    load(supervised(lite), FIX, correct=True, **WHY)
    with pytest.raises(Refusal, match="needs a reason"):
        lite.reject(1, actor="approver")
    lite.reject(1, actor="approver", reason="The tape says 110")
    (event,) = lite.events(EventFilter(type="ProposalRejected"))
    assert (event.sentence, event.actor) == ("Proposal 1, by operator, is rejected.", "approver")
    with pytest.raises(Refusal, match="already rejected"):
        lite.approve(1, actor="approver")
    with pytest.raises(NotFound, match="no proposal 2"):
        lite.approve(2, actor="approver")
    assert not lite.proposals()


def test_switching_approvals_off_needs_a_second_person(lite):
    assert supervised(lite).set_approvals(False, actor="operator").proposal == 1
    assert lite.approvals_on()
    lite.approve(1, actor="approver")
    assert load(lite, FIX, correct=True, **WHY).restated == 1


class Declared(Command):
    command: ClassVar[str] = "declared"

    def needs_approval(self, book):
        return "a declared command"

    def run(self, work):
        work.record(RateRecorded(day=work.book.next_to_close(), currency="USD", rate=Decimal(9)))


JUDGEMENTS = {
    "IndexAdjusted": lambda ledger: ledger.execute(
        AdjustIndex(
            index="T", effective_date=DAYS[3], type="set_shares", security="AAA", shares=Decimal("5E+2")
        ),
        **WHY,
    ),
    "PriceSet": lambda ledger: load(ledger, action("P", DAYS[3], "AAA", "set_price", price=99), **WHY),
    "ActionCancelled": lambda ledger: ledger.cancel_action("D1", **WHY),
    "ActionAmended": lambda ledger: ledger.announce_dividend("BBB", DAYS[3], 2, id="D1", correct=True, **WHY),
    "MethodologyChanged": lambda ledger: ledger.execute(
        ChangeMethodology(index="T", effective_date=DAYS[3], rulebook="manual-divisor"), **WHY
    ),
    "IndexRebalanced": lambda ledger: ledger.execute(
        Rebalance(index="T", effective_date=DAYS[3], shares={"AAA": 5}), actor="operator"
    ),
    "IndexCapped": lambda ledger: ledger.execute(Cap(index="T", limit="0.5"), actor="operator"),
    "SplitApplied": lambda ledger: ledger.apply_split("AAA", DAYS[1], 2, 1, actor="operator"),  # a late fact
    "RateRecorded": lambda ledger: ledger.execute(Declared(), actor="operator"),
}


@pytest.mark.parametrize("topic", JUDGEMENTS)
def test_every_kind_of_judgement_waits(lite, topic):
    assert JUDGEMENTS[topic](supervised(lite)).events == {"ChangeProposed": 1}
    assert lite.approve(1, actor="approver").events[topic] == 1


def test_the_daily_routine_does_not_wait_but_a_close_tells_of_what_does(lite):
    assert supervised(lite).announce_dividend("AAA", DAYS[4], 1).events == {"DividendAnnounced": 1}
    lite.cancel_action("D1", **WHY)
    receipt = lite.close()
    assert receipt.events["DayClosed"] == 1
    assert "Proposal 1, from 2019-05-16, still waits. The levels are without it." in receipt.warnings


def test_a_late_fact_waits_even_if_it_moves_no_level(lite):
    late = supervised(lite).record_action("placement", "AAA", DAYS[1], {"shares": 50}, actor="operator")
    assert (late.needs_approval, late.changes[0].figure) == (
        "a late fact that restates figures",
        "outstanding shares",
    )
    assert not lite.record_action("rename", "AAA", DAYS[3], {"new_ticker": "NEW"}).proposal


def test_a_faulty_command_is_refused_and_not_proposed(lite):
    with pytest.raises(Refusal, match="not recorded"):
        supervised(lite).cancel_action("nope", **WHY)
    assert not lite.proposals()


def test_a_dry_run_proposes_nothing_and_a_repeat_proposes_once(lite):
    tried = load(supervised(lite), FIX, correct=True, dry_run=True, **WHY)
    assert (tried.needs_approval, tried.proposal, list(lite.proposals())) == ("a correction", None, [])
    for _ in range(2):
        assert load(lite, FIX, correct=True, idempotency_key="k", **WHY).proposal == 1
    with pytest.raises(Refusal, match="already waits for approval, as proposal 1"):
        load(lite, FIX, correct=True, **WHY)


def test_a_proposal_that_would_now_do_something_else_is_refused(lite):
    supervised(lite).execute(Cap(index="T", limit="0.5"), actor="operator")
    lite.close()  # "The last close" is now another day.
    with pytest.raises(Refusal, match="no longer fits"):
        lite.approve(1, actor="approver")


@pytest.fixture
def reviewed(lite):
    """Mid cap holds NOK 1-15 billion. BBB grows into it by the cut-off of 30 April, for 3 June."""
    first, last = date(2019, 4, 26), date(2019, 6, 4)
    days = [str(day) for day in Calendar().days(first, last)]
    closes = prices(days, AAA=[200] * len(days), BBB=[90] + [110] * len(days))
    load(lite, securities("AAA", "BBB", shares=10**7), closes, index(rulebook="mid-cap", base_date=days[0]))
    return lite


def stopped(ledger, match):
    with pytest.raises(CloseStopped, match=match):
        ledger.close(actor="operator")
    assert str(ledger.status().last_closed) == "2019-05-31"


def test_the_effective_day_of_a_review_is_not_closed_until_it_is_approved(reviewed):
    reviewed.set_approvals(True)
    stopped(reviewed, "2019-06-03 cannot be closed.\nThe review of T on 2019-04-30 .* waits for a second")
    stopped(reviewed, "waits for a second")
    (proposal,) = reviewed.proposals()
    assert proposal.summary == "The review of T on 2019-04-30 selects 2 members. They are AAA, BBB."
    with pytest.raises(Refusal, match="another person"):
        reviewed.approve(1, actor="operator")
    reviewed.approve(1, actor="approver")
    reviewed.close()
    assert set(held(reviewed, "2019-06-03")) == {"AAA", "BBB"}


def test_a_review_that_was_decided_before_approvals_were_on_waits_too(reviewed):
    reviewed.close("2019-05-02")
    assert reviewed.set_approvals(True).events == {"ApprovalsSwitched": 1, "ChangeProposed": 1}
    stopped(reviewed, "waits for a second")


def test_a_rejected_review_holds_its_day_until_a_composition_replaces_it(reviewed):
    reviewed.set_approvals(True)
    stopped(reviewed, "waits")
    reviewed.reject(1, actor="approver", reason="BBB is under offer")
    stopped(reviewed, r"was rejected \(proposal 1\)")
    reviewed.approve(reviewed.rebalance("T", "2019-06-03", {"AAA": 7}).proposal, actor="approver")
    reviewed.close()
    assert held(reviewed, "2019-06-03") == {"AAA": 7}


def test_an_approval_does_not_cover_a_review_that_is_decided_anew(reviewed):
    reviewed.set_approvals(True)
    stopped(reviewed, "waits")
    reviewed.approve(1, actor="approver")
    reviewed.execute(OverrideReview(index="T", security="BBB", cut_off="2019-04-30", verdict="out"), **WHY)
    reviewed.approve(2, actor="approver")
    stopped(reviewed, "waits")
    reviewed.approve(3, actor="operator")
    reviewed.close()
    assert set(held(reviewed, "2019-06-03")) == {"AAA"}


def test_approvals_on_the_command_line(cli, lite, tmp_path):
    supervised(lite)
    (tmp_path / "fix.csv").write_text(FIX)
    ran = cli("import fix.csv --correct --reason typo --actor operator", lite.location)
    assert (ran.status, "It is proposal 1" in ran.err) == (0, True)
    assert cli("proposals --format csv", lite.location).rows[0]["cause"] == "a correction"
    assert cli("approve 1 --actor operator", lite.location).status == 1
    assert "Index days restated: 1." in cli("approve 1 --actor approver", lite.location).err
    assert "proposal 2" in cli("set-approvals off", lite.location).err
