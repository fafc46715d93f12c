"""Each page's worked examples print what it shows. A line of `...` stands for lines that are left out."""

import doctest
import lzma
import re
import runpy
import shutil
from urllib.request import urlopen

import psycopg
import pytest

from tests.docs.test_manual import ROOT, blocks
from tests.relaying import SECRET, Broker, receiver
from tests.serving import server_thread

PAGES = [
    "README.md",
    "docs/audit.md",
    "docs/contract-adjustments.md",
    "docs/corporate-actions.md",
    "docs/derivatives.md",
    "docs/editions.md",
    "docs/files.md",
    "docs/intraday.md",
    "docs/log-format.md",
    "docs/operations.md",
    "docs/reading-files.md",
    "docs/reconcile.md",
    "docs/reviews.md",
    "docs/rulebooks.md",
    "docs/runbook.md",
    "docs/segments.md",
    "docs/settlement.md",
    "docs/subscriptions.md",
    "docs/tracking.md",
    "docs/your-first-index.md",
]
HASH = re.compile(r"\b[0-9a-f]{64}\b")
OF_THIS_RUN = re.compile(
    rf"20[2-9]\d-\d\d-\d\d[ T][\d:.]+Z?|{HASH.pattern}|(?<=\d-)[0-9a-f]{{8}}(?=\.)|(?<=indices[+ ])\S{{53,}}"
)


def lines(text):
    """Without the times of recording, the hashes, the keys and the signatures, which differ in each run."""
    return OF_THIS_RUN.sub("*", text).splitlines()


def session(page, program):
    """The arguments of each of the page's commands that runs `program`, with what the page shows for it."""
    text = (ROOT / page).read_text("utf-8")
    found = re.findall(rf"^\$ {program} (.*)\n((?:(?!\$ |```).*\n)*)", text, re.MULTILINE)
    assert found
    return found


@pytest.mark.parametrize("page", PAGES)
def test_a_page_prints_what_it_shows(page, cli, tmp_path, monkeypatch, request):
    monkeypatch.setenv("INDEXLEDGER_ACTOR", "operator")
    if "--db demo.db" in (ROOT / page).read_text("utf-8"):
        shutil.copy(request.getfixturevalue("demo").location, tmp_path / "demo.db")
    if page == "docs/editions.md":
        stored = (ROOT / "tests/ledgers/edition-1.db.xz").read_bytes()
        (tmp_path / "ledger.db").write_bytes(lzma.decompress(stored))
    commands, last_hash = 0, ""
    for kind, name, body in blocks(page):
        if name and kind in ("csv", "toml"):
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(body, "utf-8")
        if kind == "pycon":
            example = doctest.DocTestParser().get_doctest(body, {}, page, None, 0)
            assert not doctest.DocTestRunner(verbose=False).run(example).failed
        if kind != "console":
            continue
        for program, line, text in re.findall(
            r"^\$ (indexledger|export) (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE
        ):
            if program == "export":
                monkeypatch.setenv(*line.split("="))
                continue
            ran, shown = cli(HASH.sub(last_hash, line)), lines(text)
            printed = lines(ran.out + ran.err)
            if "..." in shown:
                assert [each for each in shown if each not in [*printed, "..."]] == [], line
                assert [warning for warning in lines(ran.err) if warning not in shown] == [], line
            else:
                assert sorted(printed) == sorted(shown), line
            last_hash = [last_hash, *HASH.findall(ran.out)][-1]
            commands += 1
    assert commands


def test_grant_prints_the_statements_that_the_page_shows(cli, new_db):
    db = new_db("postgresql", created=True)
    ((line, shown),) = session("docs/operations.md", "indexledger grant")
    with psycopg.connect(db, autocommit=True) as connection:
        connection.execute("CREATE ROLE night_job")
    ran = cli(f"grant {line}", db)
    assert re.fullmatch(".*".join(map(re.escape, shown.split("..."))), ran.out + ran.err)


def test_the_projection_of_dividends_begins_as_the_page_shows(demo, monkeypatch, capsys):
    ((line, shown),) = session("docs/python.md", "python")
    monkeypatch.setattr("sys.argv", ["dividends.py", demo.location])
    runpy.run_path(str(ROOT / line.split()[0]))
    assert capsys.readouterr().out.startswith(shown.removesuffix("...\n"))


def test_the_service_answers_as_the_page_shows(demo):
    with server_thread(demo) as (_, address):
        for path, shown in session("docs/service.md", r'curl(?= "\$API)'):
            with urlopen(path.strip('"').replace("$API", f"{address}/api")) as answer:
                assert answer.read().decode().splitlines() == shown.splitlines()


def test_the_relay_prints_what_the_page_shows(demo, cli, tmp_path, monkeypatch):
    shutil.copy(demo.location, tmp_path / "demo.db")
    monkeypatch.setenv("INDEXLEDGER_WEBHOOK_SECRET", SECRET)
    with Broker(tmp_path / "broker") as broker, receiver() as webhook:
        ours = {"nats": broker.address, "http": webhook.address}
        for line, shown in session("docs/relay.md", "indexledger relay"):
            address = re.match(r"\w+://[\d.:]+", line)[0]
            own = re.match(r"\w+://[\d.:]+", ours[address[:4]])[0]
            ran = cli(f"relay {line.replace(address, own)}")
            assert lines(ran.out + ran.err) == lines(shown.replace(address, own))
