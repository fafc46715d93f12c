"""The table of rulebook sections names only modules and tests that exist."""

import ast
import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
ROWS = [
    [cell.strip() for cell in line.split("|")[1:-1]]
    for line in (ROOT / "docs/sections.md").read_text("utf-8").splitlines()
    if re.match(r"\| (IM|OS|CI|LS|A\.2)\b", line)
]


def named(cell):
    return re.findall(r"`([^`]+)`", cell)


@cache
def defined_in(path):
    nodes = ast.walk(ast.parse((ROOT / path).read_text("utf-8"))) if (ROOT / path).is_file() else ()
    return {node.name for node in nodes if isinstance(node, ast.FunctionDef)}


def test_all_five_rulebooks_are_in_the_table():
    assert {re.match(r"A\.2|\w+", section)[0] for section, *_ in ROWS} == {"IM", "OS", "CI", "LS", "A.2"}


def test_each_section_has_a_module_and_a_test_or_else_a_reason():
    lacking = [
        section
        for section, _, modules, tests, note in ROWS
        if not (named(modules) and named(tests)) and (modules or tests or not note)
    ]
    assert lacking == []


def test_every_module_in_the_table_exists():
    paths = [path for _, _, modules, _, _ in ROWS for path in named(modules)]
    assert [path for path in paths if not (ROOT / path).is_file()] == []


def test_every_test_in_the_table_exists():
    tests = [test.split("::") for _, _, _, tests, _ in ROWS for test in named(tests)]
    assert [(path, name) for path, name in tests if name not in defined_in(path)] == []
