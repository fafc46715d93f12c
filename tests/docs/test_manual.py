"""The manual's commands run, print what it says, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import pytest
import typer

from commands.handlers.batch import ROW_TYPES
from indexledger.cli.catalogue import program

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```$", (ROOT / page).read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


def run_page(page, cli, db, tmp_path):
    commands = 0
    for kind, name, body in blocks(page):
        if kind == "csv":
            (tmp_path / name).write_text(body)
        for line, printed in re.findall(r"^\$ indexledger (.*)\n((?:[^$].*\n)*)", body, re.MULTILINE):
            ran = cli(line, db)
            assert sorted((ran.out + ran.err).splitlines()) == sorted(printed.splitlines()), line
            commands += 1
    return commands


def test_the_tutorial_prints_what_it_says(cli, db, tmp_path):
    assert run_page("docs/tutorial.md", cli, db, tmp_path) >= 10


def test_the_page_on_checks_prints_what_it_says(cli, tmp_path):
    assert run_page("docs/checks.md", cli, None, tmp_path) >= 6


def test_the_page_on_taking_back_prints_what_it_says(cli, tmp_path):
    assert run_page("docs/taking-back.md", cli, None, tmp_path) >= 6


def test_the_page_on_exports_prints_what_it_says(cli, tmp_path):
    assert run_page("docs/exports.md", cli, None, tmp_path) >= 3


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (code,) = [body for kind, _, body in blocks("docs/python.md") if kind == "python"]
    names = {}
    exec(code, names)
    assert names["closed"].events["DayClosed"] == 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_to_a_heading_finds_it(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text("utf-8")):
        headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text("utf-8"), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_no_page_shows_a_command_without_its_output():
    scripts = [(page.name, body) for page in PAGES for kind, _, body in blocks(page) if kind == "sh"]
    assert [name for name, body in scripts if re.search(r"^indexledger ", body, re.MULTILINE)] == []


def test_the_readme_reaches_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_page_of_files_lists_every_kind():
    page = (ROOT / "docs/files.md").read_text("utf-8")
    assert [kind.layout for kind in ROW_TYPES if f"| [{kind.layout}](" not in page] == []


def test_every_command_and_option_that_a_page_shows_exists():
    commands, shown = typer.main.get_command(program()).commands, 0
    for page in PAGES:
        text = page.read_text("utf-8")
        for name, rest in re.findall(
            r"(?:^|`|\$ )indexledger (?:--db \S+ )?([a-z-]+)([^`#|\n]*)", text, re.M
        ):
            if not name.startswith("-") and name != "log":  # "indexledger log" is the kind of an export.
                assert name in commands, page.name
                flags = {flag for parameter in commands[name].params for flag in parameter.opts}
                assert set(re.findall(r" (--[a-z-]+)", rest)) <= {*flags, "--help"}, (page.name, name)
                shown += 1
    assert shown > 50


def test_the_analysts_page_runs_and_prints_what_it_says(demo, cli, tmp_path, capsys):
    shutil.copy(demo.location, tmp_path / "demo.db")
    (_, _, code), *sessions = blocks("docs/analysis.md")
    names = {}
    exec(code, names)
    assert f"It prints `{capsys.readouterr().out.strip()}`" in (ROOT / "docs/analysis.md").read_text("utf-8")
    first, *_, last = demo.levels("OBX", start="2019-04-30", end="2019-05-31")
    assert names["may"]["points"].sum() == pytest.approx(float(last.level - first.level))
    assert list(names["returns"].columns) == ["OBX", "OSEBX"]
    assert (tmp_path / "obx.svg").read_text().startswith("<svg")
    for _, _, body in sessions:
        for line, printed in re.findall(r"^\$ indexledger (.*)\n((?:[^$].*\n)*)", body, re.MULTILINE):
            ran = cli(line)
            assert (ran.out + ran.err).splitlines() == printed.splitlines(), line
