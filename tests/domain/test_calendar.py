from datetime import date

import pytest

from domain.values import Calendar
from indexledger import CancelClosure, RecordClosure, Refusal
from tests.tiny import DAYS, composition, index, levels, load, prices, securities


def test_the_weekdays_closed_in_2019_are_the_public_holidays_and_the_two_eves():
    year = (date.fromordinal(n) for n in range(date(2019, 1, 1).toordinal(), date(2020, 1, 1).toordinal()))
    closed = [f"{day:%m-%d}" for day in year if day.weekday() < 5 and not Calendar().is_open(day)]
    easter, spring = ["04-18", "04-19", "04-22"], ["05-01", "05-17", "05-30", "06-10"]
    assert closed == ["01-01", *easter, *spring, "12-24", "12-25", "12-26", "12-31"]


def test_t_minus_2_counts_trading_days():
    assert Calendar().shift(date(2019, 4, 23), -2) == date(2019, 4, 16)


@pytest.mark.parametrize(
    "expiry",
    [date(2017, 12, 21), date(2018, 1, 19), date(2019, 4, 17), date(2019, 5, 16)],
    ids=["Thursday through 2017", "Friday from 2018", "before Easter", "before 17 May"],
)
def test_derivatives_expire_on_the_third_thursday_or_friday_or_the_trading_day_before(expiry):
    assert Calendar().expiry(expiry.replace(day=1)) == expiry


def test_a_day_without_prices_stops_the_close_until_it_is_recorded_as_a_closure(lite):
    load(lite, securities("AAA"), index(), composition(AAA=1), prices([DAYS[0], DAYS[2]], AAA=[100, 110]))
    with pytest.raises(Refusal, match="no prices at all for 2019-05-14"):
        lite.close()
    lite.execute(RecordClosure(date=DAYS[1]), reason="system failure")
    with pytest.raises(Refusal, match=r"not a trading day \(system failure\)"):
        lite.announce_dividend("AAA", DAYS[1], 1)
    lite.close()
    assert levels(lite) == [1000, 1100]
    lite.execute(CancelClosure(date=DAYS[1]), reason="mistake")
    assert [item.date.isoformat() for item in lite.open_items()] == [DAYS[1]]
    load(lite, prices([DAYS[1]], AAA=[105]))
    assert (levels(lite), lite.open_items()) == ([1000, 1050, 1100], [])


def test_a_day_with_prices_or_an_action_cannot_be_a_closure(lite):
    load(lite, securities("AAA"), prices(AAA=[100]))
    lite.announce_dividend("AAA", DAYS[1], 1, id="D")
    for day, cause in ((DAYS[0], "it has prices"), (DAYS[1], "it has the action D")):
        with pytest.raises(Refusal, match=cause):
            lite.execute(RecordClosure(date=day), reason="storm")
