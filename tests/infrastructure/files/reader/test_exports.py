from datetime import date

from infrastructure.files.import_layouts import PRICES
from infrastructure.files.official_levels import LEVELS
from infrastructure.files.reader.exports import EQUITY_LIST

OSLO_BORS = (
    "AAA;Siste;Kjøper;Selger;Høy;Lav;Totalt omsatt (NOK);Totalt antall aksjer omsatt;"
    "Antall off. handler;Antall handler totalt;VWAP\n"
    "05.11.20;10,5;10,4;10,6;11;10;20 250;2 000;1 001;1 002;10,125\n"
)
EURONEXT = (
    'Name;ISIN;Symbol;Market;"Trading Currency";Open;High;Low;Last;'
    '"Last Date/Time";"Time Zone";Volume;Turnover\n'
    "European Equities\r05 Mar 2020\rA remark.\r"
    'Alfa;NO0000000001;AAA;"Oslo Børs";NOK;1;1;1;10.50;"04/03/20 16:25";CET;2;-\n'
    'Beta;FR0000000002;BBB;"Euronext Paris";EUR;1;1;1;bad;"04/03/20 17:35";CET;2;21\n'
    'Gamma;NO0000000003;CCC;"Euronext Growth Oslo";NOK;-;-;-;-;-;CET;-;-\n'
    'Delta;NO0000000004;DDD;"Oslo Børs";USD;1;1;1;2.50;"03/03/20 16:25";CET;2;5\n'
)
YAHOO = "Date,Open,High,Low,Close,Adj Close,Volume\n2020-03-04,1,1,1,10.5,9.5,2\n2020-03-05" + ",null" * 6


def test_an_oslo_bors_history_gives_its_ticker_and_official_trades(files):
    assert files.open(OSLO_BORS).vendor == "oslobors.no"
    assert {name: cells[0] for name, cells in files.cells(OSLO_BORS).items()} == {
        **{"date": "2020-11-05", "security": "AAA", "last": "10.5", "bid": "10.4", "ask": "10.6"},
        **{"vwap": "10.125", "volume": "2000", "turnover": "20250", "trades": "1001"},
    }


def test_a_price_taken_during_the_day_is_noticed(files):
    assert "before that day's close" in files.notices(OSLO_BORS.replace("\n", "\n06.11.20;11;;;;;;;;;\n", 1))


def test_official_levels_are_read_without_the_days_that_have_none(files):
    text = 'IDX,Last,High,Low,Official turnover (NOK)\n21.01.19,,,,"1,000.00"\n18.01.19,700.25,,,"2,000.00"\n'
    assert "fits no kind of file" in files.refusal(text)
    files.layouts = [LEVELS]
    assert files.cells(text) == {"date": ["2019-01-18"], "level": ["700.25"]}
    assert "left out 1 row with no level" in files.notices(text)


def test_official_levels_are_read_from_a_workbook(files):
    files.layouts = [LEVELS]
    book = files.workbook(data=[["IDX", "Siste", "Høy", "Lav"], [date(2018, 11, 30), 800.125]])
    assert files.cells(book) == {"date": ["2018-11-30"], "level": ["800.125"]}


def test_a_netfonds_history_warns_that_it_is_adjusted(files):
    text = "quote_date,paper,exch,open,high,low,close,volume,value\n20171013,AAA,Oslo Børs,1,1,1,10.50,2,21\n"
    assert [cells[0] for cells in files.cells(text).values()] == ["2017-10-13", "AAA", "10.50", "2", "21"]
    assert "counted twice" in files.notices(text)


def test_a_yahoo_history_takes_its_ticker_from_the_file_name(files):
    cells = files.cells(YAHOO, name="AAA.OL (1).csv")
    assert (cells["security"], cells["last"]) == (["AAA", "AAA"], ["10.5", ""])
    assert "counted twice" in files.notices(YAHOO, name="AAA.OL.csv")


def test_a_yahoo_history_with_another_name_needs_the_security(files):
    assert "--security" in files.refusal(YAHOO, name="download.csv")
    assert files.cells(YAHOO, name="download.csv", security="BBB")["security"] == ["BBB", "BBB"]


def test_euronexts_list_gives_the_oslo_rows_by_isin_with_their_currency(files):
    files.layouts = [PRICES]
    assert files.cells(EURONEXT) == {
        "date": ["2020-03-04", "2020-03-03"],
        "security": ["NO0000000001", "NO0000000004"],
        "currency": ["NOK", "USD"],
        "last": ["10.50", "2.50"],
        "volume": ["2", "2"],
        "turnover": ["", "5"],
    }
    assert "1 row from markets other than Oslo and 1 row with no last trade" in files.notices(EURONEXT)


def test_euronexts_list_gives_what_a_new_security_needs_when_asked(files):
    files.layouts = [EQUITY_LIST]
    cells = files.cells(EURONEXT)
    assert cells["ticker"] == ["AAA", "CCC", "DDD"]
    assert [column[2] for column in cells.values()] == ["DDD", "Delta", "NO0000000004", "Oslo Børs", "USD"]


def test_a_list_with_no_oslo_rows_is_refused(files):
    assert "only 4 rows from markets other than Oslo" in files.refusal(EURONEXT.replace("Oslo", "Paris"))
