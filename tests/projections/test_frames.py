"""Answers as frames, frames as files, and the values of numpy and pandas as arguments."""

import inspect
import sys
from datetime import date
from decimal import Decimal
from typing import get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd
import polars as pl
import pytest

from domain.constituent.actions import ACTION_TYPES
from indexledger import ActionType, Answer, Ledger, MissingLibrary, Refusal
from tests.tiny import DAYS, composition, index, levels, load, prices, securities


@pytest.fixture
def closed(lite):
    load(
        lite,
        securities("AAA"),
        prices(AAA=[30, 40, 50]),
        index(),
        index("U"),
        composition(AAA=10),
        composition("U", AAA=1),
    )
    lite.close()
    return lite


def test_frames_have_real_dates_and_floats(closed):
    answer = closed.levels("T")
    assert [each.kind for each in answer.to_pandas().dtypes] == ["M", "f", "f"]
    assert answer.to_polars().schema == {"date": pl.Date, "level": pl.Float64, "published": pl.Float64}
    assert answer.to_arrow().to_pylist()[1] == {
        "date": date(2019, 5, 14),
        "level": 4000 / 3,
        "published": 1333.33,
    }
    assert closed.levels("T", start="2020-01-01").to_arrow().schema == answer.to_arrow().schema


def test_exact_frames_keep_every_digit(closed):
    answer = closed.levels("T")
    for frame in (answer.to_pandas(exact=True), answer.to_polars(exact=True)):
        assert list(frame["level"])[1] == Decimal("1333.3333333333333333")


def test_every_kind_of_answer_of_the_demo_becomes_a_frame(demo):
    security, series = demo.composition("OBX")[0].ticker, demo.series()[0].series
    needed = {
        "code": "OBX",
        "codes": "OBX",
        "security": security,
        "series": series,
        "underlying": demo.series()[0].underlying,
    }
    framed = 0
    for name, method in inspect.getmembers(Ledger, inspect.isfunction):
        returned = None if name.startswith("_") else get_type_hints(method).get("return")
        wanted = [
            each.name
            for each in list(inspect.signature(method).parameters.values())[1:]
            if each.default is each.empty
        ]
        if hasattr(get_origin(returned) or returned, "to_arrow") and set(wanted) <= needed.keys():
            try:
                answer = method(demo, **{each: needed[each] for each in wanted})
            except Refusal:
                continue
            rows = len(answer) if isinstance(answer, Answer) else answer.to_arrow().num_rows
            assert (
                len(answer.to_pandas())
                == len(answer.to_polars())
                == answer.to_arrow(exact=name != "weights_frame").num_rows  # That one has only floats.
                == rows
            )
            framed += 1
    assert framed > 25


def test_a_query_writes_parquet(closed, cli, tmp_path):
    assert cli("levels T --output levels.parquet", closed.location).status == 0
    assert pd.read_parquet(tmp_path / "levels.parquet")["published"].tolist() == [1000, 1333.33, 1666.67]


@pytest.mark.parametrize(
    ("hidden", "method"), [("pandas", "to_pandas"), ("polars", "to_polars"), ("pyarrow", "to_arrow")]
)
def test_a_missing_library_is_named_with_its_extra(closed, monkeypatch, hidden, method):
    monkeypatch.setitem(sys.modules, hidden, None)
    with pytest.raises(
        MissingLibrary, match=rf"needs {hidden}.*indexledger\[{hidden.replace('pyarrow', 'frames')}\]"
    ):
        getattr(closed.levels("T"), method)()


@pytest.mark.parametrize(
    "day", [np.datetime64(DAYS[1]), np.datetime64(DAYS[1], "ns"), pd.Timestamp(DAYS[1])], ids=repr
)
def test_the_dates_and_numbers_of_numpy_and_pandas_are_taken(closed, day):
    then = np.int64(closed.head().position)
    closed.announce_dividend("AAA", day, np.int64(10))
    # 1000 * 40 / (30 - 10)
    assert levels(closed, start=day, end=day) == [2000]
    assert closed.composition("T", day, known_at=then)[0].date == date(2019, 5, 14)
    assert round(levels(closed, start=day, end=day, known_at=then)[0]) == 1333


@pytest.mark.parametrize("day", [np.datetime64("NaT"), pd.NaT, 20190514, 3.5], ids=repr)
def test_what_is_no_date_is_refused_by_name(closed, day):
    with pytest.raises(Refusal, match="is not a date"):
        closed.levels("T", start=day)


def test_a_list_of_codes_gives_a_table_to_pivot(closed):
    wide = (
        closed.levels(np.array(["T", "u"]))
        .to_pandas()
        .pivot(index="date", columns="index", values="published")
    )
    assert wide.iloc[-1].to_dict() == {"T": 1666.67, "U": 1666.67}


def test_frames_and_lists_of_paths_are_imported_with_the_checks_of_a_file(ledger, tmp_path):
    for name, text in {"a": securities("AAA"), "b": index(), "c": composition(AAA=1)}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    first = pd.DataFrame(
        {"security": "AAA", "last": [100.1, np.nan]}, pd.to_datetime(DAYS[:2]).rename("date")
    )
    later = pl.DataFrame({"date": [date(2019, 5, 15)], "security": "AAA", "last": 200.2})
    ledger.import_files(tmp_path.glob("*.csv"), [first, later])
    ledger.close()
    assert levels(ledger) == [1000, 1000, 2000]
    with pytest.raises(Refusal, match=r"frame 1 row 2: .* contradicts"):
        ledger.import_files(later.with_columns(last=1.0))
    with pytest.raises(Refusal, match="Give each column one name and one type"):
        ledger.import_files(pd.DataFrame({"date": DAYS[:2], "security": "AAA", "last": [1, "x"]}))
    with pytest.raises(Refusal, match="list of files is empty"):
        ledger.import_files(tmp_path.glob("*.xlsx"))


def test_the_typed_action_names_are_those_of_the_actions():
    assert list(get_args(ActionType)) == list(ACTION_TYPES)


def test_every_public_method_has_a_docstring():
    members = inspect.getmembers(Ledger)
    assert [name for name, each in members if not name.startswith("_") and not each.__doc__] == []


def test_a_list_where_one_code_belongs_is_refused_by_name(closed):
    with pytest.raises(Refusal, match=r"\['T'\] is not the code of one index"):
        closed.weights(["T"])
