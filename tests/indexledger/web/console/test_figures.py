"""How figures are written and drawn."""

from datetime import date, timedelta
from decimal import Decimal

from indexledger.web.console.plots import MOST_STOPS, Mark, Reading, plot, sparkline
from indexledger.web.console.spelling import MINUS, direction, number, signed
from indexledger.web.console.wording import prose


def test_figures_round_half_up_and_zero_has_no_sign():
    assert number(Decimal("1234.565")) == "1,234.57"
    assert number(Decimal("-0.125")) == f"{MINUS}0.13"
    assert (signed(Decimal("-0.004")), direction(Decimal("-0.004"))) == ("0.00", "flat")
    assert [number(Decimal(text), 2, 6) for text in ("45", "45.1250")] == ["45.00", "45.125"]
    assert number(Decimal("1e30"), 0) == "1" + ",000" * 10


def test_a_message_keeps_its_markup_as_text():
    assert prose("Run `a <b>` <i>") == "Run <code>a &lt;b&gt;</code> &lt;i&gt;"


def readings(*values):
    return [Reading(date(2019, 1, 1) + timedelta(at), Decimal(value), "") for at, value in enumerate(values)]


def test_a_chart_places_readings_and_marks_in_per_cent():
    marks = [Mark(date(2019, 1, day), "capping", "", "") for day in (2, 9)]
    drawn = plot(readings(100, 130, 160), marks, {date(2019, 1, 2): Decimal(115)})
    assert drawn.line == "0.0,100.0 50.0,50.0 100.0,0.0"
    assert drawn.earlier_line == "0.0,100.0 50.0,75.0 100.0,0.0"
    assert drawn.marks == [(50, 0, marks[0])]
    assert [(stop.left, stop.width) for stop in drawn.stops] == [(0, 25), (25, 50), (75, 25)]


def test_a_long_chart_draws_every_day_and_ends_on_the_last():
    drawn = plot(readings(*range(1, 5001)))
    assert len(drawn.line.split()) == 5000
    assert len(drawn.stops) <= MOST_STOPS
    assert drawn.stops[-1].reading.value == 5000


def test_a_flat_or_single_level_is_drawn_in_the_middle():
    assert plot(readings(100)).line == "50.0,50.0"
    assert sparkline([Decimal(5), Decimal(5)]) == "0.0,10.0 100.0,10.0"
