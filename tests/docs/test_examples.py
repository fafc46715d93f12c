"""Each page's worked examples print what it shows. A line of `...` stands for lines that are left out."""

import lzma
import re
import shutil

import pytest

from tests.docs.test_manual import ROOT, blocks

PAGES = [
    "README.md",
    "docs/audit.md",
    "docs/contract-adjustments.md",
    "docs/corporate-actions.md",
    "docs/derivatives.md",
    "docs/editions.md",
    "docs/files.md",
    "docs/intraday.md",
    "docs/operations.md",
    "docs/reading-files.md",
    "docs/reconcile.md",
    "docs/reviews.md",
    "docs/rulebooks.md",
    "docs/segments.md",
    "docs/settlement.md",
    "docs/subscriptions.md",
    "docs/tracking.md",
    "docs/your-first-index.md",
]
OF_THIS_RUN = re.compile(r"20[2-9]\d-\d\d-\d\d[ T][\d:.]+Z?|\b[0-9a-f]{64}\b|(?<=\d-)[0-9a-f]{8}(?=\.)")


def lines(text):
    """Without the times of recording and the hashes, which differ from run to run."""
    return OF_THIS_RUN.sub("*", text).splitlines()


@pytest.mark.parametrize("page", PAGES)
def test_a_page_prints_what_it_shows(page, cli, tmp_path, monkeypatch, request):
    monkeypatch.setenv("INDEXLEDGER_ACTOR", "operator")
    if "--db demo.db" in (ROOT / page).read_text("utf-8"):
        shutil.copy(request.getfixturevalue("demo").location, tmp_path / "demo.db")
    if page == "docs/editions.md":
        stored = (ROOT / "tests/ledgers/edition-1.db.xz").read_bytes()
        (tmp_path / "ledger.db").write_bytes(lzma.decompress(stored))
    commands = 0
    for kind, name, body in blocks(page):
        if name and kind in ("csv", "toml"):
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(body, "utf-8")
        if kind != "console":
            continue
        for line, text in re.findall(r"^\$ indexledger (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
            ran, shown = cli(line), lines(text)
            printed = lines(ran.out + ran.err)
            if "..." in shown:
                assert [each for each in shown if each not in [*printed, "..."]] == [], line
            else:
                assert sorted(printed) == sorted(shown), line
            commands += 1
    assert commands
