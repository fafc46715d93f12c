"""The manual's page prints what it says, and its rulebooks can be read."""

import re

from domain.rulebook.reading import read_rulebook
from tests.docs.test_manual import blocks


def test_the_examples_hold(cli, tmp_path):
    checked = 0
    for kind, name, body in blocks("docs/markets.md"):
        if kind == "csv":
            (tmp_path / name).write_text(body)
        if kind == "toml":
            read_rulebook("example", body)
        for line, printed in re.findall(r"^\$ indexledger (.*)\n((?:[^$].*\n)*)", body, re.MULTILINE):
            ran = cli(line)
            assert sorted((ran.out + ran.err).splitlines()) == sorted(printed.splitlines()), line
            checked += 1
    assert checked == 5
