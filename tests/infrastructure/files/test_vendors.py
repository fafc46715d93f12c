"""Small look-alikes of what vendors export, from the file to the rows that a command gets."""

import io
from datetime import date, datetime
from decimal import Decimal

import pyarrow
import pytest
import xlsxwriter
from msgspec.structs import replace

from domain.values import OSLO, Refusal
from infrastructure.files.holdings import read_holdings
from infrastructure.files.importing import read_batch
from infrastructure.files.official_levels import read_levels
from infrastructure.files.reader import ReadOptions, Upload
from infrastructure.files.reader.parquet import as_upload

D1, D2 = "2019-05-13", "2019-05-14"


def file(content, name="export.csv"):
    return content if isinstance(content, Upload) else Upload(name, content.encode())


def sheet(*rows):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"default_date_format": "dd.mm.yyyy"}) as book:
        page = book.add_worksheet()
        for number, cells in enumerate(rows):
            page.write_row(number, 0, cells)
    return Upload("export.xlsx", packed.getvalue())


def batch(content, name="export.csv", **options):
    found = read_batch([file(content, name)], ReadOptions(**options))
    assert not found.faults
    return found


def quotes(content, name="export.csv", columns=("date", "security", "last"), **options):
    (table,) = batch(content, name, **options).prices
    return [row for _, cells in table.chunks() for row in zip(*map(cells.get, columns), strict=True)]


def refusal(content, name="export.csv", **options):
    with pytest.raises(Refusal) as refused:
        raise Refusal(*read_batch([file(content, name)], ReadOptions(**options)).faults)
    return str(refused.value)


def rates(content, currency="NOK"):
    rows = batch(content, market=replace(OSLO, currency=currency)).rows
    return {row.currency: row.rate for row, _ in rows}


def holdings(content):
    rows, _ = read_holdings(file(content), ReadOptions())
    return {row.security: row.shares * (row.free_float or 1) for row, _ in rows}


SIDE_BY_SIDE = {
    "plain": f"Date,AAA,BBB\n{D1},10.5,20\n{D2},11,#N/A N/A",
    "no corner": f",AAA.OL,BBB.ST\n{D1},10.5,20\n{D2},11,",
    "norwegian": "Dato;aaa;bbb\n13.05.2019;10,5;20\n14.05.2019;11;#I/T",
    "with remarks": f"Date,AAA,BBB,Remarks\n{D1},10.5,20,checked\n{D2},11,,",
    "titled": f"Closing prices\nDate,AAA,BBB\n{D1},10.5,20\n{D2},11,NaN",
    "bloomberg": "Start Date,5/13/2019,\nEnd Date,,\n\n,AAA NO Equity,BBB NO Equity\n,Last Price,Last Price\n"
    "Dates,PX_LAST,PX_LAST\n5/13/2019,10.5,20\n5/14/2019,11,#N/A N/A",
    "blocks": f"AAA NO Equity,,,BBB NO Equity,\nDate,PX_LAST,,Date,PX_LAST\n{D1},10.5,,{D1},20\n{D2},11,,,",
    "datastream": "Start,13/05/2019,,\nEnd,14/05/2019,,\nFrequency,D,,\nName,ALPHA,BETA,#ERROR\n"
    "Code,N:AAA(P),N:BBB(P),\nCURRENCY,NK,NK,\n13/05/2019,10.5,20,$$ER: E100\n14/05/2019,11,NA,",
    "yfinance": "Price,Close,Close,High,High,Volume,Volume\n"
    "Ticker,AAA.OL,BBB.OL,AAA.OL,BBB.OL,AAA.OL,BBB.OL\n"
    f"Date,,,,,,\n{D1},10.5,20,99,99,5,5\n{D2},11,,99,,5,",
    "by ticker": f"Ticker,AAA,AAA,BBB,BBB\nPrice,Open,Close,Open,Close\nDate,,,,\n"
    f"{D1},9,10.5,9,20\n{D2},9,11,,",
    "merged cells": sheet(
        ["Price", "Close", "", "Open", ""],
        ["Ticker", "AAA", "BBB", "AAA", "BBB"],
        ["Date"],
        [date(2019, 5, 13), 10.5, 20, 9, 9],
        [date(2019, 5, 14), 11, "", 9, ""],
    ),
    "a frame": as_upload(
        pyarrow.table(
            {
                "AAA": pyarrow.array([10.5, 11], pyarrow.float32()),
                "BBB": [20, float("nan")],
                "__index_level_0__": [datetime(2019, 5, 13), datetime(2019, 5, 14)],
            }
        )
    ),
    "a frame of yfinance's": as_upload(
        {
            "('Close', 'AAA')": [10.5, 11],
            "('Close', 'BBB')": [20, None],
            "('Open', 'AAA')": [9, 9],
            "Date": [date(2019, 5, 13), date(2019, 5, 14)],
        }
    ),
}


@pytest.mark.parametrize("kind", SIDE_BY_SIDE)
def test_a_column_for_each_security_gives_a_row_for_each_price(kind):
    assert quotes(SIDE_BY_SIDE[kind]) == [(D1, "AAA", "10.5"), (D1, "BBB", "20"), (D2, "AAA", "11")]


def test_side_by_side_prices_are_known_to_be_adjusted_only_where_the_vendor_does_so():
    found = {kind: batch(SIDE_BY_SIDE[kind]).prices[0].adjusted_for for kind in SIDE_BY_SIDE}
    assert {kind: why for kind, why in found.items() if why} == {
        "datastream": ("splits",),
        **dict.fromkeys(
            ("yfinance", "by ticker", "merged cells", "a frame of yfinance's"), ("splits", "dividends")
        ),
    }


@pytest.mark.parametrize(
    ("name", "text", "security", "volume"),
    [
        (
            "VOLV-B.ST.csv",
            "Date,Open,High,Low,Close,Volume\n2019-05-13 00:00:00+09:00,1,1,1,10.5,7",
            "VOLV-B",
            "7",
        ),
        ("BRK.B.csv", f"date,last,volume\n{D1},10.5,7", "BRK.B", "7"),
        ("aaa_us_d.csv", f"Date,Open,High,Low,Close,Volume\n{D1},1,1,1,10.5,7", "AAA", "7"),
        (
            "AAA-2019-05-13-2019-05-14.csv",
            f"sep=;\nDate;Bid;Ask;Opening price;Closing price;Average price;Total volume;\n"
            f"{D1};1;99;1;10,5;1;7;",
            "AAA",
            "7",
        ),
        (
            "quote_chart.csv",
            '"Historical Data"\n"From 2019-05-13 to 2019-05-13"\nNO0010096985\n'
            'Date;Open;High;Low;Last;Close;"Number of Shares";Turnover\n13/05/2019;1;1;1;10.4;10.5;7;70',
            "NO0010096985",
            "7",
        ),
        (
            "export.csv",
            "AAA Historical price\nDate,Open,High,Low,Close,Vol.\n13/05/2019,-,-,-,10.5,0",
            "AAA",
            "0",
        ),
        (
            "Price History.csv",
            "AAA.OL\nExchange Date,Close,Net,%Chg,Open,Low,High,Volume\n13-May-2019,10.5,1,1%,1,1,1,7",
            "AAA",
            "7",
        ),
    ],
)
def test_a_history_is_read_by_its_official_close_and_with_its_volume(name, text, security, volume):
    assert quotes(text, name, ("date", "security", "last", "volume")) == [(D1, security, "10.5", volume)]


def test_a_setting_above_a_history_is_not_taken_for_its_ticker():
    text = f"Security,AAA NO Equity\nStart Date,{D1}\nEnd Date,{D2}\nPeriod,D\nCurrency,NOK\n"
    text += f"Date,PX_LAST\n{D1},10"
    assert quotes(text) == [(D1, "AAA", "10")]


def test_a_free_float_under_a_percent_sign_is_a_percentage():
    ((row, _),) = batch(f"Date;Index;Ticker;Shares;Free float (%)\n{D1};T;AAA;1000;30").rows
    assert row.free_float == Decimal("0.3")


def test_nasdaq_nordics_quotes_are_read_only_on_request():
    text = f"Date;Bid;Closing price;Total volume\n{D1};10,6;10,5;7"
    asked = {"columns": {"bid": "Bid"}}
    tables = (batch(text, "AAA.csv", **options).prices[0] for options in ({}, asked))
    assert [cells.get("bid") for table in tables for _, cells in table.chunks()] == [None, ["10.6"]]


def test_investing_com_is_read_as_prices_and_as_levels():
    english = 'Date,Price,Open,High,Low,Vol.,Change %\n"May 13, 2019","1,010.5",1,1,1,3.5M,1%'
    assert quotes(english, "AAA Historical Data.csv") == [(D1, "AAA", "1010.5")]
    portuguese = 'Data,Último,Abertura,Máxima,Mínima,Vol.,Var%\n13.05.2019,106.528,1,1,1,"9,94M","-0,10%"'
    assert read_levels(file(portuguese), ReadOptions())[0] == {date(2019, 5, 13): 106528}


def test_the_levels_of_one_index_are_taken_from_among_several():
    blocks = file(f"Dato,ONE Index,,Dato,TWO Index\n{D1},100,,{D2},200")
    assert read_levels(blocks, ReadOptions(security="TWO"))[0] == {date(2019, 5, 14): 200}
    assert read_levels(blocks, ReadOptions(columns={"level": "ONE Index"}))[0] == {date(2019, 5, 13): 100}
    with pytest.raises(Refusal, match='"ONE Index" and "TWO Index"'):
        read_levels(blocks, ReadOptions(security="MINE"))
    assert "indexledger reconcile" in refusal(blocks)


ECB = f"Date,USD,CYP,SEK,NOK,\n{D1},1.25,N/A,10,9.5,"
BANK = "BASE_CUR;QUOTE_CUR;UNIT_MULT;Unit Multiplier;TIME_PERIOD;OBS_VALUE\n"


@pytest.mark.parametrize(
    ("text", "currency", "expected"),
    [
        (ECB, "NOK", {"EUR": "9.5", "USD": "7.6", "SEK": "0.95"}),  # 9.5 / 1.25, and 9.5 / 10
        (f"Date,USD,SEK\n{D1},1.25,10", "EUR", {"USD": "0.8", "SEK": "0.1"}),
        (ECB, "USD", {"EUR": "1.25", "SEK": "0.125", "NOK": "0.1315789473684211"}),
        (f"Date,USD,EUR\n{D1},8.5,9.5", "NOK", {"USD": "8.5", "EUR": "9.5"}),
        (f"Date,100 SEK,USDNOK Curncy\n{D1},93,8.5", "NOK", {"SEK": "0.93", "USD": "8.5"}),
        (f"{BANK}SEK;NOK;2;Hundreds;{D1};93,00\nI44;NOK;0;Units;{D1};105,5", "NOK", {"SEK": "0.93"}),
        (
            f"{BANK}SEK;NOK;2;Hundreds;{D1};80,00\nUSD;NOK;0;Units;{D1};8,0",
            "USD",
            {"SEK": "0.1", "NOK": "0.125"},
        ),
        (f"Dato;Valuta;Enhet;Kurs\n{D1};SEK;100;93,5\n{D1};USD;1;8,5", "NOK", {"SEK": "0.935", "USD": "8.5"}),
        (f"date,currency,rate,UNIT_MULT\n{D1},SEK,93,2", "NOK", {"SEK": "0.93"}),
    ],
)
def test_rates_become_the_ledgers_currency_for_one_unit(text, currency, expected):
    assert rates(text, currency) == {code: Decimal(rate) for code, rate in expected.items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"ex_date,security,amount\n{D1},AAA,5", [(None, "dividend", 5, None)]),
        (f"Date,Ticker,Dividend (USD)\n{D1},AAA,5", [(None, "dividend", 5, "USD")]),
        (f"Date,Ticker,Dividend,Price\n{D1},AAA,5,100", [(None, "dividend", 5, None)]),
        (f"Ex-date,Symbol,Dividend type,Amount\n{D1},AAA,Special,5", [(None, "special_dividend", 5, None)]),
        (f"date,security,type,price\n{D1},AAA,delisting,5", [(None, "delisting", None, None)]),
        (
            f"Ticker;Ex-dato;Utbytte\nAAA;{D1};5\nAAA;{D1};2",
            [(None, "dividend", 5, None), (f"AAA-dividend-{D1}-2", "dividend", 2, None)],
        ),
    ],
)
def test_a_list_of_actions_needs_no_id_and_dividends_no_type(text, expected):
    assert [(row.id, row.type, row.amount, row.currency) for row, _ in batch(text).rows] == expected


@pytest.mark.parametrize(
    "more", ["type\nshare", "Dividend\n0", "Rating\nBuy", "Shares\n1000", "Unit\n1", "Change %\n1.5%"]
)
def test_other_columns_beside_a_close_leave_it_a_price(more):
    header, cell = more.split("\n")
    assert quotes(f"date,ticker,close,{header}\n{D1},AAA,10.500,{cell}") == [(D1, "AAA", "10.500")]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"date,security,price,side,quantity\n{D1},AAA,10,B,5", '"side" speaks of transactions'),
        (f"Dato;Verdipapir;Type;Antall;Kurs\n{D1};AAA;Kjøp;5;10", '"Type" speaks of transactions'),
        (f"date,security,price,quantity\n{D1},AAA,10,5", '"quantity" speaks of transactions'),
        (f"date,security,price,new_shares,old_shares\n{D1},AAA,10,1,4", "speaks of corporate actions"),
        (f"date,security,price,what\n{D1},AAA,10,Rights issue", "speaks of corporate actions"),
        (f"date,security,close,dividend\n{D1},AAA,100,5", "speaks of corporate actions"),
        (f"date,security,amount\n{D1},AAA,5", "nothing says what its amount is"),
        (f"ex_date,security,amount,ratio\n{D1},AAA,5,2:1", '"ratio" does not belong in a list of dividends'),
        (f"date,security,last,multiplier\n{D1},AAA,10,100", '"multiplier" has "100"'),
        (f"date,currency,rate,multiplier\n{D1},SEK,93,2", 'units "2" does not say'),
        (f"Date,USD,SEK\n{D1},1.2,10.1", "neither the ECB's"),
        (f"date;security;last;volume\n{D1};AAA;10,5;9,208", "could be 9208"),
        ("Date,AAA,BBB\n43598,10,20", "serial number"),
        (f"AAA,BBB,Date\n10,20,{D1}", "put the dates first"),
        (f"Date,Index,Ticker,Shares,Our float estimate\n{D1},T,AAA,5,0.3", "--map free_float="),
        (f"date,currency,rate,units per\n{D1},SEK,93,100", "--map units="),
        ("ex_date,security,amount\n5-Sep-19,AAA,1\n21/11/2019,AAA,1", "converted only some"),
        (f"Date,SEKNOK\n{D1},93", "cannot be NOK for 1 SEK"),
        (f"Date,AAA,BBB\n{D1},10,#N/A Requesting Data...", "spreadsheet's error"),
        (f"Code,N:AAA(RI),N:BBB(RI)\n{D1},10,20", "its columns hold RI, and no closing prices"),
        (f",AAA NO Equity\nDates,PX_VOLUME\n{D1},10", "its columns hold volume"),
        (f"Dividends\nDate,AAA,BBB\n{D1},1,2", '"Dividend" in its name or title'),
        (f"Date,Alpha Energy,Beta Shipping\n{D1},10,20", "head it with the ticker"),
        (f"{D1},AAA,10\n{D2},AAA,11", "Add a first row that names the columns"),
        (f"Ticker,{D1},{D2},2019-05-15\nAAA,1,2,3", "Turn the table"),
        ("Ticker,Weight\nAAA,0.5", "It has weights, and no shares"),
        (f"Date,Ticker,Adj Close\n{D1},AAA,10", "are back-adjusted"),
        ("colour,taste\nred,sweet", "None of its columns is one of ours"),
        ("ex_date,security,amount\n2019-09-05,AAA,1\n21/11/2019,AAA,1", "converted only some"),
        (
            sheet(["ex_date", "security", "amount"], [date(2019, 9, 5), "A", 1], ["21/11/2019", "A", 1]),
            "ex_date",
        ),
        (Upload("f.parquet", b"PAR1 and no more"), "damaged Parquet"),
    ],
)
def test_a_file_that_could_be_misread_is_refused_with_its_cause(text, said):
    assert said in refusal(text)


def test_the_user_can_say_that_it_is_prices_after_all():
    text = f"date,security,price,quantity\n{D1},AAA,10,5"
    assert len(batch(text, columns={"last": "price"}).prices) == 1


@pytest.mark.parametrize(
    "text",
    [
        'security,shares,weight\nAAA,"3.000","80,0%"\nBBB,"750","20,0%"',
        "Ticker;Antall;Vekt\nAAA;3.000;80,0\nBBB;750;20,0\nSum;3.750;100,0",
        "Ticker,Shares,Free float\nAAA,10000,30%\nBBB,750,\nCCC,5,0",
        "Ticker,Shares,Free float (%),Capping factor\nAAA,10000,60,0.5\nBBB,750,100,1",
        "security,shares\nAAA,3000\nBBB,750\nTOTAL,3750",
        "security,shares\nAAA,3000\nBBB,750\n,3750\nSource: the exchange, 2019",
        "Um índice\nCódigo;Ação;Qtde. Teórica;Part. (%)\nAAA;A;3.000;80,0;\nBBB;B;750;20,0;\n"
        "Quantidade Teórica Total;;3.750;100,0\nRedutor;;54.668,47",
        'A fund\nShares Outstanding,"7,000"\n \nTicker,Name,Asset Class,Shares,Price\n'
        'AAA,A,Equity,"3,000.00",1\n'
        "USD,USD CASH,Cash,5,1\nBBB,B,Equity,750.00,1\n \n"
        '"The content is owned by us, and\nmay not be copied."',
    ],
)
def test_holdings_are_read_with_their_factors_and_without_their_footer(text):
    assert holdings(text) == {"AAA": 3000, "BBB": 750}


@pytest.mark.parametrize(
    "rows", ["AAA,A,5\nBBB", "AAA,A,5\n,Beta,7", "AAA,A,5\nTotal,,5\nBBB,B,7", "AAA,A,5\nBBB,B,many"]
)
def test_what_could_be_a_holding_is_not_taken_for_a_footer(rows):
    with pytest.raises(Refusal, match="row 3"):
        holdings(f"security,name,shares\n{rows}")
