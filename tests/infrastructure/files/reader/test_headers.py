import pytest


def test_the_layout_that_matches_most_columns_is_chosen(files):
    assert files.open("date,security,last,bid,currency,rate\n").layout.name == "prices"


def test_a_tie_is_refused(files):
    assert "prices and rates equally well" in files.refusal("date,security,last,currency,rate\n")


def test_no_fit_names_the_nearest_layout_and_what_it_lacks(files):
    refusal = files.refusal("Title\ndate;security;lasst\n2019-05-13;A;1\n")
    assert "row 2" in refusal
    assert "The nearest is prices, which also needs last." in refusal
    assert "did you mean last?" in refusal
    assert "--map last=" in refusal


def test_an_unknown_column_is_named_with_its_near_miss(files):
    text = "ticker,listed_on,free_flot,colour\nA,2019-05-13,0.5,red\n"
    assert list(files.cells(text)) == ["ticker", "listed_on"]
    assert '"free_flot" (did you mean free_float?) and "colour"' in files.notices(text)


def test_a_filled_column_without_a_header_is_noticed(files):
    assert "ignored column 1" in files.notices(",date,security,last\n0,2019-05-13,A,1\n")


@pytest.mark.parametrize("headers", ["last,Last", "close,price"])
def test_two_columns_for_one_figure_are_refused(files, headers):
    assert "last is given more than once" in files.refusal(f"date,security,{headers}\n")


def test_our_own_name_goes_before_a_synonym(files):
    assert files.cells("date,security,close,last\n2019-05-13,A,1,2\n")["last"] == ["2"]


def test_a_ticker_goes_before_an_isin(files):
    assert files.cells("date,isin,ticker,last\n2019-05-13,NO1,A,1\n")["security"] == ["A"]


def test_the_map_goes_before_all_else(files):
    assert files.cells("date,security,last,Final\n2019-05-13,A,1,2\n", columns={"last": "final"})["last"] == [
        "2"
    ]


def test_a_map_that_cannot_apply_is_refused(files):
    assert 'no column "Kjop"' in files.refusal("date,security,last\n", columns={"bid": "Kjop"})
    assert "not one of our columns" in files.refusal("date,security,last\n", columns={"Close": "last"})


def test_a_map_meant_for_another_kind_of_file_does_no_harm(files):
    assert files.open("date,currency,rate\n", columns={"last": "Close"}).layout.name == "rates"


def test_a_file_for_one_security_takes_its_name_from_the_option(files):
    assert "--security" in files.refusal("date,close\n2019-05-13,1\n")
    assert files.cells("date,close\n2019-05-13,1\n", security="AAA")["security"] == ["AAA"]


def test_the_option_does_not_replace_a_column_of_securities(files):
    text = "date,security,last\n2019-05-13,A,1\n"
    assert files.cells(text, security="B")["security"] == ["A"]
    assert "--security is not used" in files.notices(text, security="B")
