"""What a program that imports only `indexledger` can rely on."""

import inspect
import subprocess
import sys
from dataclasses import is_dataclass
from importlib.resources import files
from typing import get_args, get_origin, get_type_hints

import pytest

import indexledger
from indexledger import Cap, Ledger, Refusal
from tests.tiny import DAYS, composition, index, load, prices, securities

PACKAGES = ("indexledger", "infrastructure", "commands", "projections", "domain")


@pytest.fixture
def closed(lite):
    load(lite, securities("AAA"), prices(AAA=[100, 95]), index(), composition(AAA=10))
    lite.close()
    return lite


@pytest.mark.parametrize("options", [{"dryrun": True}, {"dry_run": "no"}, {"correct": "false"}, {"actor": 7}])
def test_a_misspelt_option_is_an_error_and_records_nothing(closed, options):
    head = closed.head()
    for write in (
        lambda: closed.announce_dividend("AAA", DAYS[1], 5, **options),
        lambda: load(closed, prices(AAA=[100, 95, 96]), **options),
        lambda: closed.close(**options),
    ):
        with pytest.raises(TypeError, match=next(iter(options))):
            write()
    assert closed.head() == head


def test_a_row_of_the_wrong_kind_is_not_dropped(closed):
    for stranger in ({"security": "AAA", "date": DAYS[2], "last": 96}, Cap(index="T")):
        with pytest.raises(TypeError, match="Row 1"):
            closed.import_rows([stranger])


def test_off_does_not_switch_approvals_on(closed):
    with pytest.raises(TypeError):
        closed.set_approvals("off")
    assert not closed.approvals_on()


def test_a_notice_can_take_the_place_of_the_ex_date(closed):
    closed.record_action("delisting", "AAA", terms={"notice_at": f"{DAYS[2]}T12:00"})
    assert str(closed.actions()[0].ex_date) > DAYS[2]
    with pytest.raises(Refusal, match="needs ex_date"):
        closed.record_action("dividend", "AAA", terms={"amount": 1})


def test_a_calendar_that_ends_before_it_starts_is_refused(closed):
    with pytest.raises(Refusal, match="ends before it starts"):
        closed.calendar("2019-08-01", "2019-07-01")


def test_a_coming_dividend_above_the_last_close_gets_a_warning_at_once(closed):
    (warning,) = closed.announce_dividend("AAA", DAYS[3], 95).warnings
    assert "not below its last price of 95.00" in warning
    assert closed.announce_dividend("AAA", DAYS[4], "94.99").warnings == ()


def test_every_package_tells_type_checkers_that_it_is_typed():
    # Without the marker, all that `indexledger` exports from that package is Any to a user's checker.
    assert [name for name in PACKAGES if not files(name).joinpath("py.typed").is_file()] == []


def test_every_class_in_a_signature_or_an_answer_is_exported():
    waiting = [
        hint
        for name, method in inspect.getmembers(Ledger, inspect.isfunction)
        if not name.startswith("_")
        for hint in get_type_hints(method).values()
    ]
    ours = set()
    while waiting:
        hint = waiting.pop()
        if get_origin(hint):
            waiting += [get_origin(hint), *get_args(hint)]
        elif isinstance(hint, type) and hint.__module__.startswith(PACKAGES) and hint not in ours:
            ours.add(hint)
            waiting += get_type_hints(hint).values() if is_dataclass(hint) else []
    assert len(ours) > 40
    assert ours - {getattr(indexledger, name) for name in indexledger.__all__} == set()


@pytest.mark.parametrize("own", ["domain.py", "commands/__init__.py"])
def test_a_program_with_a_package_of_the_same_name_is_told_of_the_clash(own, tmp_path):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).touch()
    ran = subprocess.run(
        [sys.executable, "-c", "import indexledger"], cwd=tmp_path, capture_output=True, text=True
    )
    assert f"that name leads to {tmp_path / own}. Rename" in ran.stderr
