"""A run loads what its command uses, and the table that says so is true."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from typer.main import get_command

import indexledger
from indexledger.api.declaring import queries_of
from indexledger.cli.catalogue import DECLARED, FROM_MODELS, MODULES, program
from indexledger.web.app import create_app

ROOT = Path(__file__).parents[3]
HEAVY = {"commands.command", "sqlalchemy.orm", "alembic", "fastapi", "structlog", "xlsxwriter", "rich"}


def printed_by(code, *arguments):
    command, environment = [sys.executable, "-c", code, *arguments], os.environ | {"PYTHONPATH": str(ROOT)}
    return json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def test_levels_loads_no_other_query_and_no_query_loads_what_writes_need(lite):
    lite.define_index("T", "Test", "manual", "2019-05-13", 100)
    code = """
import contextlib, io, json, sys
from indexledger.cli import main
with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
    main(["--db", sys.argv[1], "levels", "T", "--format", "csv"])
levels = list(sys.modules)
from indexledger.cli.catalogue import MODULES, program
for name in ("status", "securities", "actions", "review", "series", "intraday", "diff", "proposals", "check"):
    program(name)
for module, names in MODULES.items():
    if module.startswith("queries.") and module != "queries.reconciling":
        program(names[0])
print(json.dumps([levels, list(sys.modules)]))
"""
    levels, queries = printed_by(code, lite.location)
    assert {name for name in levels if name.startswith("projections.queries.")} == {
        "projections.queries.figures",
        "projections.queries.figures.indices",
        "projections.queries.figures.composition",
        "projections.queries.figures.described",  # The columns of a composition.
    }
    assert "holidays" not in levels
    assert HEAVY.intersection(queries) == set()


def test_each_command_is_in_the_module_that_the_table_names():
    code = """
import json
from indexledger.cli.catalogue import MODULES, _load, app
found = {}
for module in MODULES:
    before = len(app.registered_commands)
    _load(module)
    found[module] = [each.name for each in app.registered_commands[before:]]
print(json.dumps(found))
"""
    found = printed_by(code)
    assert {module: tuple(found[module]) if MODULES[module] else FROM_MODELS for module in found} == MODULES


def test_each_declared_query_is_in_the_part_that_the_table_names():
    found = {}
    for method, query in queries_of(indexledger.Ledger).items():
        part = f"{method.__module__.rpartition('.')[2]}.{method.__qualname__.partition('.')[0]}"
        if query.heading:
            found[part] = (*found.get(part, ()), method.__name__.replace("_", "-"))
    assert found == DECLARED


@pytest.mark.parametrize("arguments", [[], ["--help"], ["--version"]])
def test_the_front_page_and_the_version_load_no_command(arguments):
    code = """
import contextlib, io, json, sys
from indexledger.cli import main
with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
    main(sys.argv[1:])
from indexledger.cli.app import app
print(json.dumps([each.name for each in app.registered_commands]))
"""
    assert printed_by(code, *arguments) == []


def test_a_command_is_found_behind_any_of_the_programs_own_options(cli):
    assert "all-share" in cli("--db a.db --db b.db rulebooks").out
    assert "'levels'" in cli("-- levls").err


@pytest.mark.parametrize("name", ["levels", "announce-dividend"])
def test_only_the_named_command_is_prepared(name):
    assert [each.name for each in program(name).registered_commands] == [name]


def test_a_misspelt_command_gets_a_suggestion(cli):
    ran = cli("levls T")
    assert (ran.status, "'levels'" in ran.err) == (2, True)


def test_the_package_lists_its_names_and_has_no_others():
    assert {"Ledger", "Refusal"} <= set(indexledger.__all__) <= set(dir(indexledger))
    assert not hasattr(indexledger, "Legder")


def test_a_declared_query_is_a_command_and_a_route_with_the_same_words(lite):
    commands, paths = (
        get_command(program()).commands,
        TestClient(create_app(lite, open_reads=True), "http://127.0.0.1")
        .get("/openapi.json")
        .json()["paths"],
    )
    declared = queries_of(indexledger.Ledger)
    assert len(declared) > 30
    for method, query in declared.items():
        if query.heading and query.route:
            route = paths[f"/api/{query.route}".replace(":path", "")]["get"]
            taken = commands[method.__name__.replace("_", "-")].params
            words = {each.opts[0].lstrip("-").replace("-", "_") for each in taken}
            assert {each["name"] for each in route["parameters"]} - {"limit", "offset"} <= words, method
