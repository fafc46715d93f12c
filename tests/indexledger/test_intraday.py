import io
import os
import sys
from datetime import date
from decimal import Decimal

import pytest

from domain.values import Calendar
from indexledger import Ledger, Refusal
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities, upload

DAY = DAYS[1]
HEADER = "time,type,security,id,price,volume,bid,ask,official,automatic"
LINES = [
    "09:00:01,trade,AAA,1,102,10,,,,",
    "09:00:15,trade,AAA,2,110,10,,,,",
    "09:00:20,quote,BBB,,,,51,52,,",
    "09:00:31,cancel,AAA,2,,,,,,",
    "09:00:46,trade,AAA,3,106,30,,,,",
    "09:00:47,trade,AAA,4,104,100,,,,false",
    "09:00:48,trade,AAA,5,90,1000,,,false,",
]
# 10 AAA at 100 and 20 BBB at 50 are worth 2000, so a level is half of the value.
EXPECTED = [
    ("09:00:15", 1010),  # 1020 + 1000: the trade at 09:00:15 belongs to the next interval
    ("09:00:30", 1060),  # 1100 + 1020: BBB's bid is above its last price
    ("09:00:45", 1020),  # 1020 + 1020: the cancellation brings back 102
    ("09:01:00", 1030),  # 1040 + 1020: the trade at 90 is not official
]


def text(lines=LINES, day=DAY):
    return "".join(f"{line}\n" for line in [HEADER, *(f"{day}T{line}" for line in lines)])


def tape(lines=LINES, day=DAY):
    return upload(text(lines, day), "tape.csv")


def start(ledger):
    load(ledger, securities("AAA", "BBB"), prices(AAA=[100], BBB=[50]), index(), composition(AAA=10, BBB=20))
    ledger.close()
    return ledger


def seen(ledger, **more):
    return [(row.time, row.level) for row in ledger.intraday("T", **more)]


def test_a_tape_gives_levels_every_15_seconds_and_the_last_is_the_close(ledger):
    start(ledger).record_tape(tape(), end=True)
    ledger.close()
    assert seen(ledger) == EXPECTED
    assert levels(ledger)[-1] == 1030
    # The VWAP is (102*10 + 106*30) / 40 = 105. BBB has none, and counts at 51.
    assert levels(ledger, variant="fixing")[-1] == seen(ledger, variant="fixing")[-1][1] == 1035
    assert [(row.code, row.level, row.final) for row in ledger.intraday()] == [("T", 1030, True)]
    ledger.rebuild()
    assert seen(ledger) == EXPECTED


def test_the_days_prices_count_official_trades_net_of_cancellations(lite):
    start(lite).record_tape(tape(), end=True)
    with lite._view() as view:
        aaa, bbb = view.prices.on(view.book.next_to_close()).by_security().values()
    assert aaa == (104, None, None, 105, 140, 1020 + 3180 + 10400, 3)
    assert bbb == (None, 51, 52, None, None, None, None)


@pytest.mark.parametrize(("recorded", "again_from"), [(3, 0), (3, 1), (3, 3), (7, 0), (7, 4)])
def test_a_tape_sent_again_after_a_restart_is_not_doubled(new_db, recorded, again_from):
    db = new_db("sqlite")
    with Ledger(db) as first:
        start(first).record_tape(tape(LINES[:recorded]))
    with Ledger(db) as second:
        receipt = second.record_tape(tape(LINES[again_from:]), end=True)
        assert receipt.skipped == recorded - again_from
        assert seen(second) == EXPECTED
        assert second.intraday()[0].messages == 7


def test_two_processes_can_take_turns_at_one_tape(db):
    with Ledger(db) as one, Ledger(db) as other:
        start(one)
        for n, line in enumerate(LINES):
            (one, other)[n % 2].record_tape(tape([line]))
        other.end_tape()
        assert seen(one) == EXPECTED


def test_a_dry_run_and_a_refusal_leave_nothing_in_memory(lite):
    start(lite).record_tape(tape(LINES[:1]))
    lite.record_tape(tape(["09:00:02,trade,BBB,9,70,1,,,,"]), dry_run=True)
    with pytest.raises(Refusal):
        lite.record_tape(tape(["09:00:02,trade,BBB,9,70,1,,,,", "09:00:03,cancel,BBB,8,,,,,,"]))
    lite.record_tape(tape(), end=True)
    assert seen(lite) == EXPECTED


def test_rows_in_utc_are_put_on_oslos_clock_and_a_clock_message_moves_it(lite):
    trade = {"time": f"{DAY}T07:00:01Z", "type": "trade", "security": "aaa", "price": 102.5, "volume": 1}
    before = start(lite).record_tape([trade]).position
    lite.record_tape([{"time": f"{DAY} 09:00:30", "type": "clock"}])
    assert seen(lite) == [("09:00:15", Decimal("1012.5")), ("09:00:30", Decimal("1012.5"))]
    assert seen(lite, known_at=before) == []
    assert len(lite.intraday_since(before)) == 2 * 4
    assert lite.intraday_since(lite.head().position) == []


def test_a_dividend_entered_at_noon_counts_from_then_and_both_levels_replay(ledger):
    start(ledger).record_tape(tape(LINES[:2]))
    load(ledger, action("D", DAY, "BBB", "dividend", amount=10))
    ledger.record_tape(tape(LINES[2:]), end=True)
    # The day now starts from 1000 + 20*40, so 2120 / 1800.
    assert seen(ledger)[:2] == [("09:00:15", 1010), ("09:00:30", Decimal("1177.78"))]
    assert ledger.replay_tape("T", at="09:00:29")[0].replayed == 1010
    assert ledger.replay_tape().notes == ("Replayed 16 levels from 7 messages: all agree.",)


def test_a_replay_tells_when_the_calculation_has_changed(lite, monkeypatch):
    start(lite).record_tape(tape())
    monkeypatch.setattr("domain.calculation.prices.index_price", lambda x, bid, ask: x)
    differing = {row.time for row in lite.replay_tape() if not row.agrees}
    assert differing == {"09:00:30", "09:00:45"}


def test_a_cancellation_after_the_close_is_a_correction(lite):
    start(lite).record_tape(tape(), end=True)
    lite.close()
    late = tape(["17:00:00,cancel,AAA,4,,,,,,"])
    with pytest.raises(Refusal, match=r"has ended.*--correct"):
        lite.record_tape(late)
    lite.record_tape(late, correct=True, reason="Cancelled by the exchange")
    assert levels(lite)[-1] == 1040  # 1060 + 1020
    assert seen(lite) == [*EXPECTED, ("17:00:15", 1040)]
    assert all(row.agrees for row in lite.replay_tape())


def test_levels_are_withheld_while_the_day_could_not_close(lite):
    load(start(lite), action("D", DAY, "BBB", "dividend", amount=1, currency="USD"))
    receipt = lite.record_tape(tape())
    assert receipt.events == {"TapeRecorded": 1}
    assert "no USD rate for 2019-05-13" in receipt.warnings[0]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("09:00:00,trade,AAA,7,100,1,,,,", 'for AAA, time "09:00:00" is before'),
        ("09:00:02,trade,AAA,1,100,1,,,,", 'id "1" is that of an earlier trade'),
        ("09:00:02,cancel,BBB,1,,,,,,", 'for BBB, id "1" is no trade'),
        ("09:00:02,trade,CCC,7,100,1,,,,", 'security "CCC" is not a known'),
        ("09:00:02,trade,AAA,7,100,,,,,", "a trade needs volume"),
        ("09:00:02,trade,AAA,7,100,-5,,,,", 'volume "-5" must be above 0'),
        ("09:00:02,quote,AAA,,100,,,,,", "a quote takes no price"),
        ("09:00:02,order,AAA,,,,,,,", 'type "order" is not one of'),
        ("23:00:02Z,clock,,,,,,,,", "is not on 2019-05-14"),
    ],
)
def test_a_faulty_message_refuses_the_whole_file(lite, line, said):
    head = start(lite).head()
    with pytest.raises(Refusal, match=f"tape.csv row 3: .*{said}"):
        lite.record_tape(tape([LINES[0], line]))
    assert lite.head() == head


def test_a_tape_that_contradicts_the_recorded_one_is_refused(lite):
    start(lite).record_tape(tape())
    with pytest.raises(Refusal, match=r'row 3: .*message 2 .*price is "111", but was recorded as "110"'):
        lite.record_tape(tape([LINES[0], LINES[1].replace("110", "111")]))


@pytest.mark.parametrize(
    ("day", "said"),
    [(DAYS[0], "is closed"), (DAYS[2], "2019-05-14 is not closed"), ("2019-05-18", "not a trading day")],
)
def test_a_tape_is_for_the_next_day_to_close(lite, day, said):
    with pytest.raises(Refusal, match=said):
        start(lite).record_tape(tape(day=day))


def test_a_stream_is_recorded_while_it_is_still_open_and_a_cut_line_is_not(lite, monkeypatch):
    monkeypatch.setattr("infrastructure.files.tape_reading.LONGEST_WAIT", 0.01)
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb", buffering=0) as stream:
        receipts = start(lite).follow_tape(stream)
        os.write(writing, text(LINES[:2]).encode())
        next(receipts)
        assert seen(lite) == EXPECTED[:1]
        os.write(writing, f"{DAY}T09:00:16,trade,AAA,3,105,1".encode())
        os.close(writing)
        with pytest.raises(Refusal, match="row 4: the stream ends in the middle"):
            list(receipts)


def test_a_fault_in_a_stream_names_its_line_in_the_whole_stream(lite, monkeypatch):
    monkeypatch.setattr("infrastructure.files.tape_reading.BYTES_IN_A_BATCH", 1)

    class Trickle(io.BytesIO):
        def read1(self, size):
            return self.readline()

    stream = Trickle(text([*LINES[:4], "09:00:50,trade,AAA,7,ten,1,,,,"]).encode())
    with pytest.raises(Refusal, match='standard input row 6: price "ten"'):
        list(start(lite).follow_tape(stream))
    assert seen(lite) == EXPECTED[:2]


def test_the_command_line_follows_standard_input(cli, monkeypatch):
    with Ledger("ledger.db") as ledger:
        start(ledger)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text().encode())))
    assert cli("record-tape - --end").status == 0
    assert [row["level"] for row in cli("intraday t --format csv").rows][-1] == "1030.00"
    replayed = cli("replay-tape T --at 09:00:30 --format csv")
    assert (replayed.status, replayed.rows[0]["replayed"]) == (0, "1060.00")


def test_ending_again_after_a_late_action_publishes_the_level_of_the_close(lite):
    start(lite).record_tape(tape(), end=True)
    assert not lite.end_tape().events
    load(lite, action("D", DAY, "BBB", "dividend", amount=10))
    lite.end_tape()
    lite.close()
    assert seen(lite)[-1][1] == lite.levels("T")[-1].published == Decimal("1144.44")  # 2060 / 1800
    assert all(row.agrees for row in lite.replay_tape())


def test_the_last_levels_equal_the_close_through_actions_methods_and_currencies(lite):
    load(
        lite,
        securities("AAA", "BBB", "CCC"),
        "ticker,name,listed_on,shares,gics,currency\nDDD,Abroad,2010-01-04,500,10101020,USD",
        f"date,currency,rate\n{DAYS[0]},USD,8\n{DAY},USD,9",
        prices(AAA=[200], BBB=[50], CCC=[10], DDD=[3]),
        *(index(), index("V", "manual-divisor"), index("ALL", "all-share")),
        *(composition(code, AAA=5, BBB=20, CCC=7, DDD=11) for code in "TV"),
        action("S", DAY, "AAA", "split", new_shares=2, old_shares=1),
        action("D", DAY, "BBB", "dividend", amount=3),
        action("H", DAY, "CCC", "suspension"),
    )
    lite.close()
    lite.record_tape(
        tape([*LINES, "09:01:00,trade,CCC,1,12,5,,,,", "09:01:01,trade,DDD,1,4,5,,,,"]), end=True
    )
    last = [row for row in lite.intraday_since(0) if row.final]
    lite.close()
    assert {row.code for row in last} == {"T", "V", "ALL"}
    assert [row.level for row in last] == [lite.levels(row.code, row.variant)[-1].published for row in last]
    # (10*104 + 20*51 + 7*10 + 11*4*9) / (10*100 + 20*47 + 7*10 + 11*3*8) = 2526 / 2274
    assert seen(lite)[-1] == ("09:01:15", Decimal("1110.82"))


def test_no_level_is_published_on_a_review_that_is_not_approved(lite):
    days = [str(day) for day in Calendar().days(date(2019, 4, 26), date(2019, 5, 31))]
    closes = prices(days, AAA=[200] * len(days), BBB=[90] + [110] * len(days))
    load(lite, securities("AAA", "BBB", shares=10**7), closes, index(rulebook="mid-cap", base_date=days[0]))
    lite.close()
    lite.set_approvals(True)
    assert "is not approved" in lite.record_tape(tape(LINES[:2], "2019-06-03")).warnings[0]
    lite.approve(1, actor="approver")
    lite.record_tape(tape(LINES[:4], "2019-06-03"))
    assert [time for time, _ in seen(lite)] == ["09:00:30"]


LATE = [*LINES, "09:00:50,trade,AAA,6,108,10,,,,"]
CORRECTING = {"correct": True, "reason": "A late report", "actor": "operator"}


def supervised(ledger):
    start(ledger).record_tape(tape(), end=True)
    ledger.close()
    ledger.set_approvals(True)
    return ledger


@pytest.mark.parametrize("lines", [LATE, LATE[-1:]], ids=["whole", "only the new"])
def test_a_correction_of_the_tape_waits_for_a_second_person(lite, lines):
    assert supervised(lite).record_tape(tape(lines), **CORRECTING).proposal == 1
    assert levels(lite)[-1] == 1030
    lite.approve(1, actor="approver")
    assert levels(lite)[-1] == 1050  # (1080 + 1020) / 2
    assert all(row.agrees for row in lite.replay_tape())


def test_a_proposed_message_no_longer_fits_once_another_has_taken_its_place(lite):
    supervised(lite).record_tape(tape(LATE), **CORRECTING)
    lite.record_tape(tape(["09:00:49,trade,AAA,7,107,10,,,,"]), **CORRECTING)
    lite.approve(2, actor="approver")
    with pytest.raises(Refusal, match="no longer fits"):
        lite.approve(1, actor="approver")


def test_an_ending_that_corrects_a_price_waits_for_a_second_person(lite):
    start(lite).record_tape(tape())
    load(lite, prices([DAY], AAA=[99]))
    lite.set_approvals(True)
    assert lite.end_tape(**CORRECTING).proposal == 1
    lite.approve(1, actor="approver")
    lite.close()
    assert levels(lite)[-1] == 1030


def test_a_stream_cannot_be_proposed(lite):
    with pytest.raises(Refusal, match="Give the tape as a file"):
        next(supervised(lite).follow_tape(io.BytesIO(text(LATE).encode()), **CORRECTING))


def test_a_dry_run_leaves_nothing_of_a_tape_behind(ledger):
    start(ledger).record_tape(tape(), dry_run=True)
    assert ledger.record_tape(tape(), end=True).skipped == 0
    ledger.close()
    assert levels(ledger)[-1] == 1030


def test_a_tape_goes_on_without_being_read_again(lite, monkeypatch):
    start(lite).record_tape(tape())
    monkeypatch.setattr("commands.handlers.tape.day.tape_events", None)
    assert lite.record_tape(tape(LATE[-1:])).events["TapeRecorded"] == 1
