"""What holds for every command: its options, its streams and the files that it writes."""

import io
import json
import os
import subprocess
import sys
from dataclasses import field, make_dataclass
from decimal import Decimal
from hashlib import sha256
from pathlib import Path

import pytest
import typer

from indexledger import Ledger
from indexledger.cli.catalogue import program
from indexledger.cli.output import show
from indexledger.cli.table import write_record, write_table
from projections.view import Answer
from tests.tiny import composition, index, load, prices, securities

ROOT = Path(__file__).parents[3]


@pytest.fixture
def small(cli, tmp_path):
    with Ledger(tmp_path / "ledger.db") as ledger:
        load(ledger, securities("ÅSE"), prices(ÅSE=[100, 95]), index(), composition(ÅSE=10))
        ledger.close()
    return cli


def process(*arguments, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, "-m", "indexledger", *arguments],
        env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
        stdout=stdout,
        stderr=subprocess.PIPE,
        check=False,
    )


@pytest.fixture(scope="module")
def commands():
    return typer.main.get_command(program()).commands


def test_every_command_is_a_query_or_a_write_with_all_the_options_of_one(commands):
    query, write = {"--known-at", "--format", "--output"}, {"--actor", "--reason", "--dry-run"}
    options = {
        name: {flag for each in command.params for flag in each.opts} for name, command in commands.items()
    }
    others = {name for name, flags in options.items() if not (query <= flags or write <= flags)}
    no_history = {"rulebooks", "tokens", "create-key", "check-set"}
    assert others == {"demo", "help", "serve", "follow", "relay", *no_history}


def test_every_command_and_each_of_its_options_and_arguments_has_help(commands):
    assert [name for name, command in commands.items() if not command.help] == []
    assert [(name, each.name) for name in commands for each in commands[name].params if not each.help] == []


def test_a_chart_and_the_evidence_tell_what_they_hold(small):
    assert small("chart T --format csv").out == small("levels T --format csv").out != ""
    assert Path("T.svg").exists()
    assert small("chart T --format csv --output -").status == 2
    (told,) = small("evidence T --output t.xlsx --format csv").rows
    assert told["sha256"] == sha256(Path("t.xlsx").read_bytes()).hexdigest()


def test_a_dry_run_neither_makes_nor_revokes_a_token(cli):
    assert cli("create-token job --dry-run").out == ""
    assert not Path("ledger.db").exists()
    secret = cli("create-token job --actor operator --reason nightly").out.strip()
    assert cli(f"revoke-token {secret} --dry-run").err.startswith("Dry run")
    assert [row["revoked_at"] for row in cli("tokens --format csv").rows] == [""]


@pytest.mark.parametrize("line", ["levels T", "levels T --format csv", "rulebooks manual"])
def test_output_never_overwrites_a_ledger(small, line):
    ran = small(f"{line} --output ledger.db")
    assert (ran.status, "never overwritten" in ran.err) == (1, True)
    assert small("verify").status == 0


@pytest.mark.parametrize("options", ["--output x.xls", "--output x.xlsx --format csv"])
def test_a_file_is_never_in_another_format_than_its_name_says(small, tmp_path, options):
    assert small(f"levels T {options}").status == 2
    assert list(tmp_path.glob("x.*")) == []


def test_a_dash_is_standard_output(small):
    assert small("levels T --format csv --output -").out == small("levels T --format csv").out != ""


def test_an_empty_db_does_not_mean_the_default_ledger(small):
    assert [small(line).status for line in ("close --db ''", "--db '' close", "demo --db ''")] == [2, 2, 2]


def test_a_decimal_comma_is_refused_with_the_way_to_write_it(small):
    ran = small("announce-dividend ÅSE --ex-date 2019-05-14 --amount 1,5")
    assert (ran.status, 'amount "1,5" is not a number. Write it as 1234.5' in ran.err) == (1, True)


def test_rebuild_and_restore_take_a_dry_run(small, db):
    assert small("rebuild --actor operator --reason check --dry-run").err.startswith("Dry run")
    assert small("export backup").status == 0
    assert small("restore backup --dry-run", db).status == 0
    assert "There is no ledger" in small("head", db).err
    assert small("restore backup --actor operator --reason move", db).status == 0
    assert small("head", db).out == small("head").out


def test_programs_get_utf_8_in_any_locale(small):
    ran = process("securities", "--format", "csv", LC_ALL="C", PYTHONCOERCECLOCALE="0", PYTHONUTF8="0")
    assert (ran.returncode, "ÅSE".encode() in ran.stdout) == (0, True)


def test_a_reader_that_has_seen_enough_is_no_failure(small):
    reader, writer = os.pipe()
    os.close(reader)
    ran = process("events", stdout=writer)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (0, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_a_plain_message(small):
    with Path("/dev/full").open("wb") as full:
        ran = process("head", stdout=full)
    assert (ran.returncode, ran.stderr) == (
        1,
        b"Standard output cannot be written: No space left on device.\n",
    )


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_what_a_terminal_has_no_room_for_goes_beneath_its_row(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    columns, row = ["position", "sentence", "price"], [7, "word " * 10, Decimal("1234.5")]
    table, record, pipe = Terminal(), Terminal(), io.StringIO()
    write_table(table, columns, [row])
    write_record(record, columns, [row])
    write_table(pipe, columns, [row])
    assert table.getvalue().splitlines() == [
        "position    price",
        "--------  -------",
        "       7  1,234.5",
        "    sentence: word word word word word",
        "    word word word word word",
    ]
    assert max(map(len, record.getvalue().splitlines())) <= 40
    assert len(pipe.getvalue().splitlines()) == 3


def test_run_py_refuses_an_unknown_command_before_it_installs_anything(tmp_path):
    (tmp_path / "run.py").write_bytes((ROOT / "run.py").read_bytes())
    ran = subprocess.run(
        [sys.executable, tmp_path / "run.py", "open-items"], capture_output=True, check=False
    )
    assert (ran.returncode, b"run.py indexledger open-items" in ran.stderr) == (2, True)


@pytest.mark.parametrize(("metadata", "shown"), [({}, "2"), ({"unit": "fraction"}, "200.00%")])
def test_a_turnover_is_a_percentage_only_if_its_row_type_says_so(tmp_path, metadata, shown):
    row = make_dataclass("Row", ["volatility", ("turnover", Decimal, field(metadata=metadata))])
    show(Answer(row, [row(Decimal("0.1"), Decimal(2))], 0, ()), "table", tmp_path / "out.txt")
    assert (tmp_path / "out.txt").read_text().split()[-2:] == ["10.00%", shown]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("open-items", "There are no open items."),
        ("check", "There are no findings. The prices from 2019-05-13 to 2019-05-14 were checked."),
        ("check --from 2019-05-14", "There are no findings. The prices of 2019-05-14 were checked."),
        ("check --to 2019-05-10", "There are no findings. No day of that period has prices."),
    ],
)
def test_with_nothing_to_report_a_person_gets_a_sentence_and_a_program_no_rows(small, line, said):
    assert small(line).out == f"{said}\n"
    as_csv, as_json = small(f"{line} --format csv"), small(f"{line} --format json")
    assert (len(as_csv.out.splitlines()), as_csv.rows, as_csv.err) == (1, [], "")
    assert (json.loads(as_json.out), as_json.err) == ([], "")


def test_a_check_that_lists_nothing_counts_the_findings_that_are_accepted(small):
    assert small("record-price ÅSE --date 2019-05-15 --last 950").status == 0
    found = small("check --format csv").rows
    assert small("accept-findings --date 2019-05-15 --reason True").status == 0
    assert small("check").out.startswith(f"There are no findings but {len(found)} that ")


@pytest.mark.parametrize("line", ["rulebooks", "rulebooks obx"])
def test_rulebooks_takes_a_ledger_as_other_commands_do_and_opens_none(cli, line):
    ran = cli(f"{line} --db x.db")
    assert (ran.status, ran.out) == (0, cli(line).out)
    assert not Path("x.db").exists()
