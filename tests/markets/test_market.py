"""A ledger's calendar, currency and clock."""

import sys
from datetime import date, time

import pytest
from fastapi.testclient import TestClient

from indexledger import CancelClosure, CloseStopped, Ledger, RecordClosure, Refusal
from indexledger.web.app import create_app
from tests.serving import bearer
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities, upload

WHY = {"reason": "A test"}
WEEK = ["2019-05-16", "2019-05-17", "2019-05-20"]


def swedish(ledger, *files):
    ledger.init("weekdays", "SEK", "Europe/Stockholm")
    load(ledger, securities("AAA"), index(base_date=WEEK[0]), composition(day=WEEK[0], AAA=1), *files)
    return ledger


def test_the_ledgers_currency_needs_no_rate_and_kroner_do(ledger, new_db, tmp_path):
    swedish(
        ledger,
        prices(WEEK, AAA=[100, 90, 79]),
        action("A", WEEK[1], "AAA", "dividend", amount=10, currency="SEK"),
        action("B", WEEK[2], "AAA", "dividend", amount=10, currency="NOK"),
        f"date,currency,rate\n{WEEK[1]},NOK,1.1",
    ).close()
    assert levels(ledger) == [1000, 1000, 1000]
    ledger.export(tmp_path / "copy")
    with Ledger(new_db("sqlite")) as copy:
        copy.restore(tmp_path / "copy")
        assert (copy.market().currency, levels(copy)) == ("SEK", [1000] * 3)
    with pytest.raises(Refusal, match="cannot be that of SEK"):
        load(ledger, f"date,currency,rate\n{WEEK[1]},SEK,2")


@pytest.mark.parametrize("market", [(), ("weekdays", "SEK")])
def test_the_local_amount_has_two_names(lite, market):
    lite.init(*market)
    given = {"amount": 1, "currency": "USD"}
    first = action("A", DAYS[1], "AAA", "dividend", **given, nok_amount=10)
    load(lite, securities("AAA"), index(), composition(AAA=1), prices(AAA=[100, 90]), first)
    assert not load(lite, action("A", DAYS[1], "AAA", "dividend", **given, local_amount=10)).events
    lite.close()
    assert levels(lite) == [1000, 1000]


def test_calendar_and_currency_are_fixed_once_in_use_and_the_clock_is_not(lite):
    swedish(lite)
    assert lite.init("weekdays", "SEK", "europe/stockholm").skipped == 1
    with pytest.raises(Refusal, match='currency "EUR" comes too late'):
        lite.init(currency="EUR", correct=True, **WHY)
    with pytest.raises(Refusal, match="--correct"):
        lite.init(opens="09:30")
    before = lite.head().position
    lite.init(opens="9:30", correct=True, **WHY)
    assert (lite.market().opens, lite.market(known_at=before).opens) == (time(9, 30), time(9))


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"timezone": "Karachi"}, "is not a time zone"),
        ({"calendar": "XXXX"}, "neither oslo, weekdays nor one of the exchanges .*XNYS"),
        ({"opens": "930"}, "Write it as 09:30"),
        ({"opens": "10:00", "closes": "09:00"}, "is not after the opening"),
    ],
)
def test_a_faulty_setting_is_refused(lite, given, said):
    with pytest.raises(Refusal, match=said):
        lite.init(**given)


def test_times_are_on_the_exchanges_clock(lite):
    lite.init("weekdays", "PKR", "Asia/Karachi", "09:30", "15:30")
    midnight = prices([f"{DAYS[0]} 00:00:00+05:00"], AAA=[100], BBB=[5])  # In Oslo it is the day before.
    load(lite, securities("AAA", "BBB"), index(), composition(AAA=1), midnight)
    lite.close()
    trade = {"type": "trade", "security": "AAA", "price": 110, "volume": 1}
    assert not lite.record_tape([{"time": f"{DAYS[1]}T10:29:50Z", **trade}]).warnings
    late = lite.record_tape([{"time": f"{DAYS[1]}T15:31:00", **trade}])
    assert "outside the trading hours, 09:30 to 15:30" in late.warnings[0]
    assert lite.intraday("T", DAYS[1])[0].level == 1100
    # 09:15 in Karachi is before the opening, so that day is its last (IM 4.8).
    lite.record_action("delisting", "BBB", terms={"notice_at": f"{DAYS[2]}T04:15Z"})
    assert str(lite.actions()[0].ex_date) == DAYS[3]


def test_oslos_segments_and_thursdays_do_not_intrude(lite):
    swedish(lite, prices(WEEK, AAA=[100, 90, 80])).close()
    assert not lite.segments()
    assert not lite.calendar()
    assert not [event for event in lite.events() if event.aggregate == "Segment"]
    with pytest.raises(Refusal, match="no liquidity segments"):
        load(lite, f"security,segment,effective_date\nAAA,OB Match,{WEEK[2]}")
    load(lite, "designation,listed_on\nAAA7F100,2017-01-02")
    assert [row.expiry for row in lite.series("2017-01-02")] == [date(2017, 6, 16)]  # The third Friday


def test_an_exchanges_days_are_recorded_and_need_the_library_no_more(ledger, monkeypatch):
    ledger.init("xnys", "USD")
    market = ledger.market()
    assert (market.timezone, market.opens, market.closes) == ("America/New_York", time(9, 30), time(16))
    monkeypatch.setitem(sys.modules, "exchange_calendars", None)
    days = ["2019-07-03", "2019-07-05"]
    load(ledger, securities("AAA"), index(base_date=days[0]), composition(day=days[0], AAA=1))
    load(ledger, prices(days, AAA=[100, 101]))
    ledger.close()
    ledger.rebuild()
    assert levels(ledger) == [1000, 1010]
    with pytest.raises(Refusal, match="July 4th"):
        ledger.announce_dividend("AAA", "2024-07-04", 1)
    with pytest.raises(Refusal, match=r"indexledger\[calendars\]"):
        ledger.extend_calendar()
    assert ledger.extend_calendar(weekdays=True).events == {"TradingDaysRecorded": 1}


def test_it_says_so_before_the_days_run_out_and_they_can_be_extended(lite):
    lite.init("XNYS", "USD")
    end = lite.market().days_through
    new_year = date(end.year + 1, 1, 1)
    week = [date.fromordinal(end.toordinal() + n) for n in range(-2, 7)]
    last = max(day for day in week if day <= end and day.weekday() < 5)
    load(
        lite, securities("AAA"), index(base_date=last), composition(day=last, AAA=1), prices([last], AAA=[9])
    )
    assert f"end on {end}" in lite.close().warnings[0]
    assert "extend-calendar" in lite.status().next_step
    with pytest.raises((Refusal, CloseStopped), match=r"may be a holiday.*extend-calendar --through"):
        lite.close(week[-1])
    christmas = date(new_year.year, 12, 25)
    holiday = date(new_year.year, 12, {5: 24, 6: 26}.get(christmas.weekday(), 25))
    lite.rebalance("T", holiday, {"AAA": 2})
    with pytest.raises(Refusal, match=f"{holiday} is not a trading day .* a change of T"):
        lite.extend_calendar()
    lite.extend_calendar(date(new_year.year, 11, 30))
    assert "extend-calendar" not in lite.status().next_step
    assert not lite.extend_calendar(date(new_year.year, 11, 30)).events
    lite.verify()


def test_an_exchange_may_trade_on_sundays(lite):
    lite.init("XSAU", "SAR")
    load(lite, securities("AAA"), prices(["2023-05-11", "2023-05-14"], AAA=[1, 2]))
    assert lite.close().events["DayClosed"] == 2
    with pytest.raises(Refusal, match="a Friday"):
        lite.announce_dividend("AAA", "2023-05-19", 1)


def test_empty_days_are_closed_and_listed(ledger):
    swedish(ledger, prices(["2019-05-21"], AAA=[100]))
    ledger.execute(RecordClosure(date="2019-05-22"), **WHY)
    gaps = prices([WEEK[0], "2019-05-24"], AAA=[100, 110])
    with pytest.raises(Refusal, match=r"2019-05-23.*a day without prices"):
        load(ledger, gaps, action("D", "2019-05-23", "AAA", "dividend", amount=1), empty_days_are_closed=True)
    (said,) = load(ledger, gaps, empty_days_are_closed=True).warnings
    assert said.startswith(
        "3 days without prices are recorded as closed: 2019-05-17, 2019-05-20, 2019-05-23."
    )
    assert not load(ledger, gaps, empty_days_are_closed=True).events
    ledger.close()
    assert levels(ledger) == [1000, 1000, 1100]


def test_create_index_starts_the_market_and_takes_the_divisor_method(lite):
    files = (
        upload("security,shares\nAAA,10", "held.csv"),
        upload(prices([*WEEK[:2], "2019-05-21"], AAA=[100, 110, 120])),
    )
    market = {"calendar": "weekdays", "currency": "USD", "timezone": "America/New_York", "opens": "09:30"}
    lite.create_index("T", *files, method="divisor", empty_days_are_closed=True, **market)
    lite.close()
    assert (levels(lite), lite.explain("T").divisor, lite.market().currency) == ([100, 110, 120], 10, "USD")
    assert not lite.create_index("T", *files, method="divisor", **market).events


def test_a_day_that_was_taken_for_a_holiday_can_be_given_back(lite):
    swedish(lite)
    load(lite, prices([WEEK[0], WEEK[2]], AAA=[100, 120]), empty_days_are_closed=True)
    lite.close()
    lite.execute(CancelClosure(date=WEEK[1]), **WHY)
    load(lite, prices([WEEK[1]], AAA=[110]))
    assert levels(lite) == [1000, 1100, 1200]
    lite.verify()


def test_the_service_takes_the_same_options(lite):
    token = lite.create_token("anna", "operator")
    client = TestClient(create_app(lite), headers=bearer(token))
    market = {"calendar": "weekdays", "currency": "SEK", "opens": "09:30"}
    assert client.post("/api/commands/init", json=market).status_code == 200
    files = {
        "holdings": ("held.csv", "security,shares\nAAA,10"),
        "files": ("p.csv", prices(WEEK[::2], AAA=[1, 2])),
    }
    asked = {"code": "T", "method": "divisor", "empty_days_are_closed": True, **market}
    made = client.post("/api/commands/create-index", params=asked, files=files)
    assert made.json()["events"]["ClosureRecorded"] == 1
    later = prices(["2019-05-21", "2019-05-23"], AAA=[2, 2])
    imported = client.post("/api/commands/import?empty_days_are_closed=true&name=p.csv", content=later)
    assert imported.json()["events"]["ClosureRecorded"] == 1
    assert "09:30:00" in client.get("/api/market").text
    assert client.get("/openapi.json").status_code == 200
