"""The front page, the topics and the shell's completion."""

import os
import re
import subprocess
import sys

import pytest
import typer

from indexledger.cli.catalogue import program
from indexledger.cli.front_page import DAILY, TOPICS
from tests.indexledger.cli.test_conventions import ROOT


def listed(text):
    return re.findall(r"^  ([a-z][a-z-]*)  ", text, re.MULTILINE)


@pytest.mark.parametrize("line", ["--help", "-h", "help"])
def test_the_front_page_fits_a_screen(cli, line):
    ran = cli(line)
    lines = ran.out.splitlines()
    assert (ran.status, len(lines) <= 24, max(map(len, lines)) <= 80) == (0, True, True)
    assert listed(ran.out) == list(DAILY)
    assert set(TOPICS) <= set(re.findall(r"[a-z-]+", ran.out))


def test_the_topics_list_every_command_once(cli):
    commands = typer.main.get_command(program()).commands
    by_topic = [name for topic in TOPICS for name in listed(cli(f"help {topic}").out)]
    assert by_topic == listed(cli("help all").out) == list(commands)
    assert DAILY.keys() <= commands.keys()


def test_help_takes_a_command_and_names_what_a_slip_is_near(cli):
    assert cli("help close").out == cli("close --help").out != ""
    ran = cli("help derivative")
    assert (ran.status, "derivatives?" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("announce-s", {"announce-scrip-dividend", "announce-special-dividend", "announce-spin-off"}),
        ("levels OBX --kn", {"--known-at"}),
        ("--db x.db close --dr", {"--dry-run"}),
        ("--show-c", {"--show-completion"}),
        ("help deri", {"derivatives"}),
    ],
)
def test_bash_completes(tmp_path, typed, offered):
    (tmp_path / "indexledger").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m indexledger "$@"\n')
    (tmp_path / "indexledger").chmod(0o755)
    script = f"""
        eval "$(_INDEXLEDGER_COMPLETE=source_bash indexledger)"
        COMP_WORDS=(indexledger {typed}); COMP_CWORD={len(typed.split())}
        _indexledger_completion indexledger; echo "${{COMPREPLY[@]}}"
    """
    environment = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(ROOT)}
    done = subprocess.run(["bash", "-c", script], env=environment, capture_output=True, text=True, check=True)
    assert set(done.stdout.split()) == offered
