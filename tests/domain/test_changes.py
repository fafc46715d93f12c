from datetime import date

from domain.book import Book
from domain.changes import first_day_in_doubt
from domain.trading_day.events import ClosureRecorded, TradingDayEvent


def test_an_event_that_says_nothing_of_itself_reaches_back_past_any_cut_off():
    class Unheard(TradingDayEvent, frozen=True):
        pass

    # A review with a cut-off in March can take effect in June, three months later.
    for event in (Unheard(date(2019, 6, 24)), ClosureRecorded(date(2019, 6, 24), "Storm")):
        assert first_day_in_doubt(event, Book()) < date(2019, 3, 1)
