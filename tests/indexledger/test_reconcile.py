from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import pytest

from indexledger import Ledger, Refusal
from indexledger.charts import Line, Marker, line_chart
from tests.tiny import DAYS, action, composition, index, load, prices, securities, upload

SVG = "{http://www.w3.org/2000/svg}"


def market(ledger, bbb, *more):
    """Four members worth 1000 each at the start, so a level is a quarter of their value."""
    flat = [100] * 4
    members = composition(AAA=10, BBB=10, CCC=10, DDD=10)
    load(
        ledger,
        securities("AAA", "BBB", "CCC", "DDD"),
        prices(AAA=flat, BBB=bbb, CCC=flat, DDD=flat),
        index(),
        members,
        *more,
    )
    ledger.close()
    return ledger


def official(*levels):
    return upload(
        "date,level\n" + "".join(f"{day},{level}\n" for day, level in zip(DAYS, levels, strict=False))
    )


FLAT = official(1000, 1000, 1000, 1000)


def test_a_missing_dividend_is_found_with_its_day_and_amount(ledger):
    result = market(ledger, [100, 100, 92, 92]).reconcile("T", FLAT)
    assert (result.agrees, result.parted_on) == (False, date(2019, 5, 15))
    # 3920 / 4 is 980.
    assert [(day.points, day.basis_points, day.return_basis_points) for day in result.days[2:]] == [
        (-20, -200, -200),
        (-20, -200, 0),
    ]
    assert (result.suspects[0].ticker, result.suspects[0].cause) == (
        "BBB",
        "a missing dividend of about NOK 8.00",
    )
    ledger.announce_dividend("BBB", DAYS[2], 8)
    assert ledger.reconcile("T", FLAT).agrees
    assert not ledger.reconcile("T", FLAT, known_at=result.days.position).agrees


@pytest.mark.parametrize(
    ("bbb", "more", "cause"),
    [
        ([100, 100, 50, 50], [], "a missing split of 2:1"),
        ([100, 100, 1000, 1000], [], "a missing reverse split of 1:10"),
        ([100, 100, 10, 100], [], "a wrong price (about 100.00 would fit)"),
        (
            [100] * 4,
            [action("S", DAYS[2], "BBB", "split", new_shares=2, old_shares=1)],
            "its action that day",
        ),
    ],
)
def test_a_large_gap_names_its_cause(lite, bbb, more, cause):
    assert (
        market(lite, bbb, *more)
        .reconcile("T", FLAT)
        .findings[-1]
        .startswith(f"The likely cause is BBB: {cause}")
    )


def test_gaps_are_ranked_by_size_and_each_has_its_suspects(ledger):
    # BBB pays 8 and then splits 2:1. Of 4000, we lose 80, and of 3920 another 460.
    result = market(ledger, [100, 92, 92, 46]).reconcile("T", FLAT)
    assert [(gap.rank, str(gap.date), round(gap.basis_points)) for gap in result.gaps] == [
        (1, DAYS[3], -1173),
        (2, DAYS[1], -200),
    ]
    assert [(gap.suspects[0].ticker, gap.suspects[0].cause) for gap in result.gaps] == [
        ("BBB", "a missing split of 2:1"),
        ("BBB", "a missing dividend of about NOK 8.00"),
    ]
    assert (str(result.parted_on), result.findings[-1]) == (DAYS[1], result.gaps[0].verdict)


def test_a_wrong_share_count_is_told_by_the_days_around(lite):
    closes = {
        "AAA": [100, 101, 99, 102, 103, 101, 100, 102],
        "BBB": [100, 103, 101, 98, 101, 104, 101, 99],
        "CCC": [100, 99, 102, 101, 98, 99, 102, 103],
    }
    load(lite, securities(*closes), prices(**closes), index(), composition(AAA=1000, BBB=1000, CCC=1000))
    lite.close()
    # The official index holds 1500 BBB.
    true = [
        round((a + Decimal("1.5") * b + c) / Decimal("0.35"), 2)
        for a, b, c in zip(*closes.values(), strict=True)
    ]
    result = lite.reconcile("T", official(*true))
    assert len(result.gaps) == 7
    assert {gap.suspects[0].ticker for gap in result.gaps} == {"BBB"}
    assert result.findings[-1].startswith(
        "The likely cause is BBB: a wrong share count (about 1,500 index shares would fit, not 1,000, as on 6"
    )


def test_a_member_that_moved_as_the_official_index_did_is_given_no_share_count(lite):
    closes = {"AAA": [100, 95], "BBB": [60, 60], "CCC": [40, 40]}
    load(lite, securities(*closes), prices(**closes), index(), composition(AAA=100, BBB=100, CCC=100))
    lite.close()
    (gap,) = lite.reconcile("T", official(1000, 1000)).gaps
    assert {each.cause for each in gap.suspects} == {"a missing dividend of about NOK 5.00"}


def test_a_gap_that_no_move_shows_is_not_pinned_on_anyone(lite):
    result = market(lite, [100] * 4).reconcile("T", official(1000, 1000, 1001, 1001))
    assert "cannot tell" in result.findings[-1]


def test_the_tolerance_is_in_basis_points_beyond_rounding(lite):
    market(lite, [100, "100.0016", 100, 100])  # 1000.004 is published as 1000.00
    assert lite.reconcile("T", FLAT, tolerance=0).agrees
    assert not lite.reconcile("T", official(1000, "1000.2")).agrees
    assert lite.reconcile("T", official(1000, "1000.2"), tolerance=2).agrees
    with pytest.raises(Refusal, match='tolerance "nan"'):
        lite.reconcile("T", FLAT, tolerance="nan")


def test_another_base_value_needs_rebasing(lite):
    market(lite, [100, 140, 100, 100])
    assert "--rebase" in lite.reconcile("T", official(50, 55, 50, 50)).findings[-1]
    assert lite.reconcile("T", official(50, 55, 50, 50), rebase=True).agrees


def test_no_member_is_named_across_a_day_that_the_file_lacks(lite):
    result = market(lite, [100, 50, 50, 50]).reconcile("T", official(1000, "", 1000))
    assert not result.suspects
    assert "lacks them: 2 of our days, the first 2019-05-14" in " ".join(result.findings)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("2018-05-14,1", "no day to compare"),
        ("2019-05-14,0", 'row 2: level "0"'),
        ("2019-05-14,1\n2019-05-14,2", "row 3: .*a second"),
        ("2019-05-14,", "it has no level"),
    ],
)
def test_a_file_that_cannot_be_compared_is_refused(lite, rows, said):
    with pytest.raises(Refusal, match=said):
        market(lite, [100] * 4).reconcile("T", upload(f"date,level\n{rows}"))


def test_the_command_exits_with_1_and_draws_the_day(cli):
    with Ledger("ledger.db") as ledger:
        market(ledger, [100, 100, 50, 50])
    Path("official.csv").write_bytes(FLAT.content)
    ran = cli("reconcile T official.csv --format csv --chart t.svg")
    assert (ran.status, [row["agrees"] for row in ran.rows]) == (1, ["true", "true", "false", "false"])
    assert "The returns part on 2019-05-15" in Path("t.svg").read_text("utf-8")
    assert cli("reconcile T official.csv --to 2019-05-14").status == 0
    assert cli("chart T --output ledger.db").status == 2
    assert "no level to draw" in cli("chart T --from 2020-01-01").err


def test_a_chart_places_points_by_time_and_value_and_keeps_text_as_text():
    points = [(date(2019, 1, day), Decimal(level)) for day, level in ((1, 100), (2, 130), (5, 160))]
    markers = [Marker(date(2019, 1, 2), "<b>&\x00"), Marker(date(2020, 1, 1), "outside")]
    chart = ElementTree.fromstring(line_chart("<script>", [Line("T", points)], markers))
    # The plot is 800 wide from x = 72, and 320 high from y = 64.
    assert chart.find(f"{SVG}polyline").get("points") == "72.0,384.0 272.0,224.0 872.0,64.0"
    texts = [text.text for text in chart.iter(f"{SVG}text")]
    assert {"<script>", "<b>& ", "130", "2 Jan 19"} <= set(texts)
    assert "outside" not in texts


@pytest.mark.parametrize(
    ("moments", "label"),
    [
        ([], "There is nothing to draw."),
        ([date(2019, 1, 2)], "2 Jan 19"),
        ([datetime(2019, 1, 2, 9, 0, 15), datetime(2019, 1, 2, 16, 25)], "10:00"),
        ([date(2019, 1, 2), date(2019, 12, 30)], "Mar 2019"),
        ([date(1996, 1, 2), date(2019, 12, 30)], "2005"),
    ],
)
def test_the_time_axis_suits_the_period(moments, label):
    assert f">{label}<" in line_chart("T", [Line("T", [(when, Decimal(5)) for when in moments])])
