import re

from indexledger import EventFilter, Ledger


def test_the_demo_shows_a_correction_and_its_suggestions_work(cli, db):
    ran = cli("demo", db)
    assert ran.status == 0
    assert ran.out.startswith("INVENTED DATA")
    before, after = re.search(r"^2019-05-14 +(\S+) +(\S+)$", ran.out, re.MULTILINE).groups()
    assert float(before) < float(after)  # The wrong price was a fifth too low.
    with Ledger(db) as ledger:
        decisions = " ".join(
            event.sentence for event in ledger.events(EventFilter(aggregate="Index", key="OBX"))
        )
        assert "(as needed)" in decisions
        assert "The review of OBX on 2019-05-31 selects 25 members" in decisions
        assert {"OBX", "OBXP", "OBOSX", "OSEFX", "OSE10GI", "OSEBG"} <= {
            row.code for row in ledger.indices() if row.level
        }
        head = ledger.head()
        for line in re.findall(r"^  indexledger (?!serve)(.*) --db", ran.out, re.MULTILINE):
            assert cli(line, db).status == 0, line
        again = cli("demo", db)
        assert (again.status, "never overwrites" in again.err, ledger.head()) == (1, True, head)


def test_the_demo_writes_templates_that_import_and_never_over_other_files(cli, tmp_path):
    assert cli("demo --write-files templates").status == 0
    assert list(tmp_path.glob("*.db")) == []
    assert cli("import templates/market").status == 0
    again = cli("demo --write-files templates")
    assert (again.status, "not empty" in again.err) == (1, True)


def test_serve_opens_the_demo_that_is_there_but_no_other_ledger(cli, monkeypatch):
    served = []
    monkeypatch.setattr("indexledger.web.server.serve", lambda ledger, **_: served.append(ledger.location))
    monkeypatch.setenv("INDEXLEDGER_PROGRAM", ".venv/bin/indexledger")
    assert "  .venv/bin/indexledger verify --db demo.db\n" in cli("demo").out
    assert cli("demo --serve").status == 0
    cli("record-rate USD --date 2019-05-13 --rate 8.7 --db own.db")
    refused = cli("demo --serve --db own.db")
    assert (refused.status, "serve --db own.db`" in refused.err, served) == (1, True, ["demo.db"])
