import pytest


def prices(*days: str) -> str:
    return "date;security;last\n" + "".join(f"{day};A;1\n" for day in days)


@pytest.mark.parametrize(
    "day",
    [
        *("06.11.2020", "6.11.2020", "06.11.20", "20201106", "2020/11/06", "06.11.2020 00:00"),
        *(
            "2020-11-06T16:25:00",
            "2020-11-06 00:00:00+01:00",
            "6. nov. 2020",
            "06-Nov-20",
            "November 6, 2020",
        ),
    ],
)
def test_a_date_is_read_in_its_usual_forms(files, day):
    assert files.cells(prices(day))["date"] == ["2020-11-06"]


def test_one_telling_date_decides_the_column(files):
    assert files.cells(prices("03/04/2019", "13/04/2019"))["date"] == ["2019-04-03", "2019-04-13"]
    assert files.cells(prices("03/04/2019", "4/13/2019"))["date"] == ["2019-03-04", "2019-04-13"]
    assert "is read as 2019-03-04" in files.notices(prices("03/04/2019", "4/13/2019"))


@pytest.mark.parametrize(
    ("day", "order", "read"),
    [
        ("03/04/2019", "dmy", "2019-04-03"),
        ("03/04/2019", "mdy", "2019-03-04"),
        ("19-05-13", "ymd", "2019-05-13"),
    ],
)
def test_an_ambiguous_date_is_refused_until_the_order_is_given(files, day, order, read):
    assert f"{read} (--date-order {order})" in files.refusal(prices(day))
    assert files.cells(prices(day), date_order=order)["date"] == [read]


def test_a_date_that_is_the_same_either_way_is_not_ambiguous(files):
    assert files.cells(prices("03/03/2019"))["date"] == ["2019-03-03"]


def test_the_option_leaves_iso_dates_alone(files):
    assert files.cells(prices("2019-03-04", "20190304"), date_order="dmy")["date"] == ["2019-03-04"] * 2


def test_another_column_of_dates_settles_the_order(files):
    assert files.cells("ticker,listed_on,effective_date\nA,03/04/2019,25/04/2019\n")["listed_on"] == [
        "2019-04-03"
    ]


@pytest.mark.parametrize("days", [("13/04/2019", "04/13/2019"), ("03.04.2019", "04.13.2019")])
def test_a_column_in_two_orders_is_refused(files, days):
    assert files.refusal(prices(*days)).startswith("f.csv row 3: date")


def test_a_short_year_is_shown_as_it_was_read(files):
    assert '"29.12.95" is read as 1995-12-29' in files.notices(prices("29.12.95"))


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        ("2019-02-29", "does not exist"),
        ("0219-05-13", "Check the year"),
        ("43598", "serial number"),
        ("2019-05-13 25:00", "time of day"),
        ("2019-05-12T22:00:00Z", "2019-05-13 in Oslo"),
        ("soon", "is not a date"),
    ],
)
def test_a_date_that_cannot_be_trusted_is_refused(files, day, cause):
    assert cause in files.refusal(prices(day))


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("2019-05-13T09:00:15", "2019-05-13T09:00:15"),
        ("2019-05-13T09:00:15.250+02:00", "2019-05-13T09:00:15.250000+02:00"),
        ("2019-05-13 07:00Z", "2019-05-13T07:00:00+00:00"),
        ("13.05.2019 9.00.15", "2019-05-13T09:00:15"),
        ("5/13/2019 4:25 PM", "2019-05-13T16:25:00"),
    ],
)
def test_a_time_keeps_its_offset(files, cell, read):
    assert files.cells(f"time,price\n{cell},1\n")["time"] == [read]


@pytest.mark.parametrize("cell", ["09:00:15", "2019-05-13"])
def test_a_time_needs_both_a_date_and_a_time_of_day(files, cell):
    assert "date with a time of day" in files.refusal(f"time,price\n{cell},1\n")
