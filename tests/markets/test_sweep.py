"""Nothing that a ledger for another market shows speaks of NOK or Oslo."""

import html
import io
import re
import zipfile

import pytest
from fastapi.testclient import TestClient
from typer.main import get_command

from indexledger import Ledger
from indexledger.cli.catalogue import program
from indexledger.web.app import create_app
from tests.indexledger.web.console.market import OWN
from tests.tiny import DAYS, action, composition, index, load, prices, securities

NORWEGIAN = re.compile(
    r".{0,40}(?:\bNOK\b|nok[_-]|Oslo|Norw|krone|OB (?:Match|Standard|New)).{0,40}", re.IGNORECASE
)
ABOUT_OSLO = {"init", "create-index", "define-family", "register-securities", "demo"}
ABOUT_OSLO |= {"assign-segment", "start-liquidity-provider"}
"""Help is the same for every ledger, and these commands offer something of Oslo's by name."""


@pytest.fixture(scope="module")
def swedish(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("sweep") / "ledger.db", actor="tester") as ledger:
        said = ledger.init("weekdays", "SEK", "Europe/Stockholm").warnings
        said += load(
            ledger,
            securities("AAA", "BBB"),
            "ticker,name,listed_on,shares,currency\nUSD1,Dollar,2010-01-04,1000,USD",
            "\n".join(["date,currency,rate", *(f"{day},USD,10" for day in DAYS[:4])]),
            prices(AAA=[100, 90, 91], BBB=[2_000_000] * 3, USD1=[5, 5, 5]),
            index(),
            index("MID", "mid-cap"),
            index("D", "decrement", parent="T"),
            composition(AAA=10, USD1=10),
            action("A", DAYS[1], "AAA", "dividend", amount=1, currency="USD", nok_amount=10),
            action("B", DAYS[3], "USD1", "dividend", amount=1),
            f"designation,listed_on\nAAAAD9F100,{DAYS[0]}",
        ).warnings
        yield ledger, said + ledger.close().warnings


def test_no_receipt_query_chart_or_workbook_does(swedish, cli, tmp_path):
    ledger, said = swedish
    (tmp_path / "official.csv").write_text(f"date,level\n{DAYS[0]},1000\n{DAYS[1]},1000\n{DAYS[2]},1050")
    (tmp_path / "AAA.ST.csv").write_text(
        f"Date,Open,High,Low,Close,Adj Close,Volume\n{DAYS[3]},1,1,1,91,91,5"
    )
    lines = [
        *("status", "market", "events", "securities", "actions", "indices", "upcoming", "calendar", "check"),
        *(
            "segments",
            "series",
            "open-items",
            "factors AAA",
            "prices USD1",
            "composition T",
            "review MID --all",
        ),
        *(
            "explain T",
            "explain D",
            "explain MID --security AAA",
            "explain T --security AAA",
            "chart T --output c.svg",
        ),
        *(
            "reconcile T official.csv",
            "pro-forma T",
            "import AAA.ST.csv --security AAA --dry-run",
            "export log",
        ),
        f"record-rate SEK --date {DAYS[0]} --rate 2",
        f"announce-dividend AAA --ex-date {DAYS[3]} --amount 1 --local-amount 1",
    ]
    shown = [*said]
    for line in lines:
        ran = cli(line, ledger.location)
        assert ran.status != 2, ran.err
        shown += ran.out, ran.err
    shown += [(tmp_path / "c.svg").read_text(), (tmp_path / "log/events.jsonl").read_text()]
    with zipfile.ZipFile(io.BytesIO(ledger.evidence("T"))) as workbook:
        shown += [workbook.read(name).decode() for name in workbook.namelist() if "sheets/" in name]
    assert "a missing dividend of about SEK" in "\n".join(shown)
    assert NORWEGIAN.findall("\n".join(shown)) == []


def test_no_page_does(swedish):
    client, seen, waiting, found = (
        TestClient(create_app(swedish[0], open_reads=True), base_url=OWN),
        set(),
        ["/"],
        [],
    )
    while waiting:
        if (path := waiting.pop()) not in seen and not path.startswith(("/static", "/api", "/docs")):
            seen.add(path)
            page = client.get(path)
            assert page.status_code == 200, path
            found += [(path, each) for each in NORWEGIAN.findall(html.unescape(page.text))]
            waiting += re.findall(r'href="(/[^"?#]*(?:\?security=\w+)?)', page.text)
    assert {"/levels/D", "/prices/AAA", "/members/T?security=AAA"} <= seen
    assert found == []


def test_no_help_does():
    root, found = get_command(program()), []
    for name, command in {"": root, **root.commands}.items():
        texts = [command.help, command.epilog, *(getattr(each, "help", None) for each in command.params)]
        if name not in ABOUT_OSLO:
            found += [(name, each) for each in NORWEGIAN.findall("\n".join(filter(None, texts)))]
    assert found == []
