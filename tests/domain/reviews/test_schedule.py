from datetime import date

import pytest

from domain.reviews.schedule import review_in_month
from domain.rulebook.reading import read_rulebook
from domain.values import Calendar
from tests.shares import define


@pytest.mark.parametrize(
    ("rulebook", "cut_off", "effective"),
    [
        ("obx", "2017-11-30", "2017-12-22"),  # after a Thursday expiry
        ("obx", "2019-11-29", "2019-12-23"),  # after a Friday expiry
        ("obosx", "2019-05-31", "2019-06-24"),
        ("osebx", "2020-04-30", "2020-06-02"),  # 1 June is Whit Monday
        ("mid-cap", "2020-10-30", "2020-12-01"),
        ("custom", "2020-02-21", "2020-03-23"),
        ("custom", "2019-08-23", "2019-09-23"),  # August has five Fridays
    ],
)
def test_each_review_has_its_rulebooks_dates(rulebook, cut_off, effective):
    dates = review_in_month(read_rulebook(rulebook).schedule, date.fromisoformat(cut_off), Calendar())
    assert (str(dates.cut_off), str(dates.effective)) == (cut_off, effective)


def test_the_calendar_lists_what_is_coming_for_an_index(lite):
    define(lite, "OBX", "obx", "2019-01-02")
    assert [
        (str(r.date), r.what) for r in lite.calendar("2019-05-01", "2019-06-30") if r.subject == "OBX"
    ] == [
        ("2019-05-31", "review cut-off"),
        ("2019-06-17", "review announced, at the latest"),
        ("2019-06-20", "capping on this close"),
        ("2019-06-24", "capping in force"),
        ("2019-06-24", "review in force"),
    ]
