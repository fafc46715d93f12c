import re
import subprocess
import sys
from pathlib import Path

import pytest

from indexledger import Ledger, LedgerError, Refusal
from tests.eventful import eventful
from tests.tiny import DAYS, load, securities

SPECIFICATION = Path(__file__).parents[3] / "docs" / "log-format.md"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("source") / "ledger.db", actor="operatør") as ledger:
        eventful(ledger).cancel_action("D1", reason='It was "withdrawn",\u2028see ,"state": too')
        yield ledger


@pytest.fixture
def exported(source, tmp_path):
    source.export(tmp_path / "out")
    return tmp_path / "out"


def answers(ledger, position):
    return (
        ledger.head(known_at=position),
        ledger.levels("T", known_at=position),
        ledger.events(known_at=position),
    )


def test_a_ledger_goes_to_postgresql_and_back_unchanged(source, exported, new_db, tmp_path):
    last = source.head().position
    for step, kind in enumerate(("postgresql", "postgresql", "sqlite")):
        with Ledger(new_db(kind)) as copy:
            assert copy.restore(exported, source.head().hash).position == last
            assert [answers(copy, at) for at in (last - 1, last)] == [
                answers(source, at) for at in (last - 1, last)
            ]
            copy.export(again := tmp_path / str(step))
            assert (again / "events.jsonl").read_bytes() == (exported / "events.jsonl").read_bytes()
            assert copy.announce_dividend("AAA", DAYS[4], 1).position == last + 1
            copy.verify(source.head().hash)
        exported = again


def test_an_export_can_stop_at_a_point_of_knowledge(source, lite, tmp_path):
    then = source.head(known_at=source.head().position - 1)
    source.export(tmp_path / "then", known_at=then.position)
    lite.restore(tmp_path / "then")
    assert lite.head() == then


def check(folder):
    """Runs the checker that the specification prints, with nothing but the standard library in reach."""
    (script,) = re.findall(r"```python\n(.*?)```", SPECIFICATION.read_text("utf-8"), re.DOTALL)
    assert len(script.splitlines()) <= 20
    return subprocess.run([sys.executable, "-I", "-S", "-c", script, folder], capture_output=True, text=True)


def test_twenty_lines_of_an_auditors_own_arrive_at_the_head(source, exported):
    assert check(exported).stdout.split() == [str(source.head().position), source.head().hash]


DAMAGE = {
    "breaks at position 1:": lambda lines: [lines[0].replace(b"1000", b"1001"), *lines[1:]],
    "breaks at position 3:": lambda lines: [lines[0], *lines[2:]],
    "breaks at position 2:": lambda lines: [lines[1], lines[0], *lines[2:]],
    "The manifest says": lambda lines: lines[:-1],
    "line 3 is not an event": lambda lines: [*lines[:2], lines[2][:50]],
}


@pytest.mark.parametrize("named", DAMAGE)
def test_a_damaged_export_fails_both_checks_and_restores_nothing(exported, new_db, named):
    path, lite = exported / "events.jsonl", Ledger(new_db("sqlite"))
    path.write_bytes(b"".join(DAMAGE[named](path.read_bytes().splitlines(keepends=True))))
    assert check(exported).returncode == 1
    with pytest.raises(LedgerError, match=named):
        lite.restore(exported)
    assert not lite.exists()


def test_an_export_survives_windows_line_ends_and_a_byte_order_mark(source, exported, lite):
    for path in exported.iterdir():
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    lite.restore(exported)
    assert lite.head() == source.head()


def test_neither_an_export_nor_a_ledger_is_written_over(source, exported, lite):
    with pytest.raises(Refusal, match=r"already has a file events\.jsonl"):
        source.export(exported)
    load(lite, securities("AAA"))
    with pytest.raises(Refusal, match="not empty: it is at position 1"):
        lite.restore(exported)


def test_export_and_restore_on_the_command_line(cli, source):
    assert cli("export backup --format csv", source.location).rows[0]["hash"] == source.head().hash
    assert "Name a folder that `export` wrote" in cli("restore nowhere").err
    assert cli(f"restore backup --head {'1' * 64}").status == 1
    assert cli("restore backup").status == 0
    assert cli("head").out == cli("head", source.location).out
