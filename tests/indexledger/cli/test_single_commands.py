"""Each command that stands in for a row of a file."""

from functools import cache

import pytest
import typer.main

from domain.constituent.actions import ACTION_TYPES
from domain.index.adjustments import ADJUSTMENT_TYPES
from indexledger import Ledger
from tests.tiny import DAYS, load, prices, securities

RATIO = "--new-shares 1 --old-shares 2"
ACTIONS = {
    "announce-dividend": "--amount 1",
    "announce-scrip-dividend": "--amount 1",
    "announce-special-dividend": "--amount 0.25 --currency USD",
    "announce-capital-repayment": "--amount 1",
    "announce-spin-off": "--method valuation --estimates 1|2|3",
    "announce-other-rights": "--method valuation --amount 3",
    "apply-split": "--new-shares 2 --old-shares 1",
    "apply-bonus-issue": RATIO,
    "announce-rights-issue": f"{RATIO} --price 15",
    "record-subscription-result": "--shares -500",
    "record-placement": "--shares 300",
    "record-repair-issue": "--shares 200",
    "record-buyback": "--shares 500",
    "announce-tender-offer": "--new-shares 1 --old-shares 10 --price 25",
    "suspend": "",
    "set-conditional-ex-date": "",
    "start-liquidity-provider": "",
    "change-face-value": "--amount 0.5",
    "set-fixing-price": "--price 24",
    "announce-merger": "--amount 30",
}
THE_DAY_AFTER = {
    "call-off-takeover": "",
    "resume": "",
    "resolve-condition": "",
    "end-liquidity-provider": "",
    "set-factor": "--factor 0.8",
    "set-price": "--price 22",
    "rename": "--new-ticker NEW",
}
ADJUSTMENTS = [
    f"add-member T CCC --shares 10 --effective-date {DAYS[1]}",
    f"set-shares T CCC --shares 20 --effective-date {DAYS[1]}",
    f"suspend-member T BBB --effective-date {DAYS[1]}",
    f"resume-member T BBB --effective-date {DAYS[2]}",
    f"remove-member T AAA --effective-date {DAYS[2]}",
    f"rebase T --level 100 --effective-date {DAYS[1]}",
    f"set-fixing T --level 99 --effective-date {DAYS[2]}",
    f"discontinue T --effective-date {DAYS[3]}",
]


@pytest.fixture
def ok(cli, monkeypatch):
    # Typer would build all the commands anew for each of these many lines.
    monkeypatch.setattr(typer.main, "get_command", cache(typer.main.get_command))

    def run(line):
        ran = cli(line)
        assert ran.status == 0, f"{line}: {ran.err}"
        return ran

    with Ledger("ledger.db") as ledger:
        load(ledger, securities("BBB", "CCC"), prices(BBB=[100] * 4, CCC=[100]))
    run("list-security AAA --name Alpha --listed-on 2010-01-04 --shares 1000")
    run(f"record-price AAA --date {DAYS[0]} --last 100")
    run(f"define-index T --name Test --rulebook manual --base-date {DAYS[0]} --base-value 1000")
    run(f"rebalance T --effective-date {DAYS[0]} AAA=10 BBB=10")
    return run


def column(ran, name):
    return [row[name] for row in ran.rows]


def test_every_action_has_a_command(ok):
    assert {*ACTIONS, *THE_DAY_AFTER, "delist"} == {terms.command for terms in ACTION_TYPES.values()}
    ok(f"record-rate USD --date {DAYS[0]} --rate 8")
    for day, commands in ((DAYS[1], ACTIONS), (DAYS[2], THE_DAY_AFTER)):
        for command, terms in commands.items():
            ok(f"{command} AAA --ex-date {day} {terms} --reason notice")
    ok(f"delist NEW --ex-date {DAYS[3]} --price 0 --id END")
    ok("cancel-action END --reason withdrawn")
    ok("close")
    # 100, less 5 in cash and 5 in rights, is 90. A third of it is 30, and (2 * 30 + 15) / 3 is 25.
    # The 10 AAA of the index become 45, which go from 25 * 0.8 to 22 beside 1,000 of BBB.
    assert column(ok("levels T --format csv"), "published")[1:3] == ["1000.00", "1047.37"]
    # 4,500 after the rights issue, less 500 not subscribed, plus 300 and 200.
    assert column(ok("shares NEW --format csv"), "outstanding")[-1] == "4500"
    assert column(ok("factors NEW --format csv"), "dividend") == ["5", "0"]


def test_every_adjustment_has_a_command(ok):
    assert {line.split()[0] for line in ADJUSTMENTS} == {kind.command for kind in ADJUSTMENT_TYPES.values()}
    for line in ADJUSTMENTS:
        ok(f"{line} --reason committee")
    ok("close")
    assert column(ok("levels T --variant fixing --format csv"), "level") == ["1000", "100", "99"]
    assert column(ok(f"composition T --date {DAYS[2]} --format csv"), "shares") == ["20", "10"]


def test_a_change_for_a_holiday_is_refused_with_the_next_trading_day(ok, cli):
    for line in ("rebalance T AAA=1 --effective-date", "announce-dividend AAA --amount 1 --ex-date"):
        ran = cli(f"{line} 2019-05-17")
        assert (ran.status, ran.out) == (1, "")
        assert "is not a trading day (Constitution Day). The next one is 2019-05-20." in ran.err
    assert cli(f"apply-split AAA --ex-date {DAYS[1]} --new-shares 2").status == 2
    ok("record-closure 2019-05-20 --reason storm")
    assert "2019-05-21" in cli("suspend AAA --ex-date 2019-05-17").err
    ok("cancel-closure 2019-05-20 --reason calm")
    ok("suspend AAA --ex-date 2019-05-20")
