"""Every kind of fact is recorded and taken back, and the present is that of a ledger that never had it."""

import json
import shutil
from datetime import date

import pytest
import sqlalchemy as sa

from commands.handlers.reversal.no_way_back import FINAL, FOLLOW_FROM_FACTS, NOT_YET_FACTS
from domain.envelope import event_types
from domain.versions import KINDS, kind_of
from indexledger import Ledger
from indexledger.api.commands import COMMANDS
from projections.history import tables_of_figures
from projections.series_prices import RecordedPrices
from tests.option_chain import chain, contracts, quotes
from tests.tiny import DAYS, action, composition, index, load, prices, securities, upload

MON, TUE, WED, THU, NEXT_MON, NEXT_TUE = DAYS[:6]
SATURDAY, CALL, FUTURE = "2019-05-18", "AAA9L100", "AAA9L"
HOLDERS = "security,date,holder,holding,holder_type\nAAA,{},State,{},government"
DATED = "ticker,name,listed_on,shares,gics,effective_date\n"
TABLE = {"underlying": "BBB", "effective_date": WED, "strike_intervals": "0=10", "monthly_lifetime": 1}


def files(*texts, **options):
    return lambda ledger: load(ledger, *texts, reason="a slip", **options)


def corrected(*texts):
    return files(*texts, correct=True)


def command(name, correct=False, /, **values):
    spec = next(each for each in COMMANDS if each.name == name)
    given = values | ({"type": spec.kind.type_name()} if spec.kind else {})
    return lambda ledger: ledger.execute(spec.model(**given), reason="a slip", correct=correct)


def accept_item(ledger):
    return command("accept-open-item", id=ledger.open_items()[0].id)(ledger)


def accept_finding(ledger):
    return ledger.accept_findings(ledger.check()[0].id, reason="a slip")


def adjusted_prices(ledger):
    export = f"Date,Open,High,Low,Close,Adj Close,Volume\n{NEXT_TUE},9,9,9,9,8,5\n{DAYS[6]},9,9,9,9,9,5"
    return ledger.import_files(upload(export, "BBB.OL.csv"))


SLIPS = {
    "listing": [
        files(securities("NEW"), prices(NEW=[5, 6, 7]), action("N", WED, "NEW", "dividend", amount=1)),
        corrected(securities("BBB", shares=7)),
        command("clear-fact", security="BBB", column="gics"),
        command("withdraw-listing", security="CCC"),
    ],
    "change of facts": [
        files(f"{DATED}AAA,,,5000,,{WED}"),
        files(f"{DATED}BBB,,,,20303010,{TUE}"),
        command("cancel-change", security="BBB", effective_date=TUE),
    ],
    "list of shareholders": [
        files(HOLDERS.format(TUE, 0.5)),
        corrected(HOLDERS.format(MON, 0.1)),
        command("withdraw-shareholders", security="AAA", date=MON),
    ],
    "note of adjusted prices": [adjusted_prices],
    "action": [
        files(action("S", WED, "AAA", "split", new_shares=2, old_shares=1)),
        files(action("X", NEXT_MON, "BBB", "delisting"), action("R", TUE, "CCC", "rename", new_ticker="OLD")),
        corrected(action("D", TUE, "AAA", "dividend", amount=20)),
        command("cancel-action", id="D"),
    ],
    "definition": [
        files(index("U"), composition("U", AAA=1), index("V", "obx-uncapped", parent="U")),
        corrected(index(base_value=50)),
    ],
    "methodology": [command("change-methodology", index="T", effective_date=TUE, rulebook="manual-divisor")],
    "composition": [
        files(composition(day=WED, AAA=5)),
        corrected(composition(AAA=5, BBB=1)),
        command("cancel-rebalance", index="T", effective_date=THU),
    ],
    "adjustment": [
        command("remove-member", index="T", security="BBB", effective_date=WED),
        command("discontinue", index="ALL", effective_date=THU),
        command("cancel-adjustment", index="T", id="MORE"),
    ],
    "override": [
        command("override-review", index="MID", security="AAA", cut_off="2019-10-31", verdict="out")
    ],
    "capping by hand": [command("cap", index="T", date=MON, limit="0.5")],
    "segment": [
        command("assign-segment", security="AAA", segment="OB Match", effective_date=TUE),
        command("assign-segment", True, security="BBB", segment="OB New", effective_date=TUE),
    ],
    "series": [
        files(chain("BBB9L50"), contracts(f"a,BBB9L50,{TUE},1,2")),
        command("cancel-series", series="AAA9L110"),
    ],
    "listing table": [command("set-listing-table", **TABLE)],
    "ruling": [command("set-terms", subject=CALL, effective_date=WED, factor="0.5")],
    "trade": [files(contracts(f"b,{CALL},{NEXT_MON},3,4")), command("cancel-trade", id="T1")],
    "price": [
        files(quotes([NEXT_TUE], AAA=[1])),
        files(prices([NEXT_MON], CCC=[31])),
        corrected(quotes([WED], BBB=[70])),
        command("withdraw-prices", security="BBB", start=TUE, end=WED),
        command("withdraw-prices", start=NEXT_MON, end=NEXT_MON),
    ],
    "price of a series": [
        command("record-series-price", series=CALL, date=TUE, bid=1),
        command("record-series-price", True, series=CALL, date=MON, bid=2, ask=4),
    ],
    "rate": [
        command("record-rate", currency="EUR", date=MON, rate=10),
        command("record-rate", True, currency="USD", date=TUE, rate=9),
        command("withdraw-rate", currency="USD", date=MON),
    ],
    "calendar": [
        command("record-closure", date=NEXT_TUE),
        files(f"date,open\n{SATURDAY},true", quotes([SATURDAY], AAA=[150])),
        corrected(f"date,open\n{DAYS[7]},true"),
        command("cancel-closure", date=DAYS[7]),
    ],
    "expiry weekday": [command("set-expiry-weekday", weekday="monday", effective_date="2019-06-01")],
    "accepted item": [accept_item],
    "accepted finding": [accept_finding],
    "setting": [command("set-close-policy", policy="hold"), command("set-threshold", name="jump", value=9)],
}


def start(ledger):
    load(
        ledger,
        securities("AAA", "BBB", "CCC", "ZZZ"),
        quotes(AAA=[100, 92, 94, 96, 98], BBB=[50, 51, 52, 53, 5], CCC=[30, 31, 32, 33]),
        index(),
        index("ALL", "all-share"),
        index("MID", "mid-cap"),
        composition("MID", AAA=1),
        composition(AAA=10, BBB=10),
        composition(day=THU, AAA=10, BBB=30),
        f"id,index,effective_date,type,security,shares\nMORE,T,{TUE},set_shares,AAA,12",
        action("D", TUE, "AAA", "dividend", amount=10),
        action("F", WED, "BBB", "dividend", amount=1, currency="USD"),
        action("M", NEXT_MON, "ZZZ", "merger", amount=1),
        f"{DATED}BBB,,,2000,,{TUE}",
        HOLDERS.format(MON, 0.3),
        f"date,currency,rate\n{MON},USD,8\n{TUE},USD,8",
        f"date,open\n{DAYS[7]},false",
        f"security,segment,effective_date\nBBB,OB Match,{TUE}",
        chain(CALL, "AAA9L110", "ZZZ9L1"),
        f"id,account,series,trade_date,contracts,price\nT1,a,{CALL},{MON},2,3",
        f"series,date,bid\n{CALL},{MON},3",
        reason="the start",
    )
    ledger.close()
    return ledger


def unordered(cell):
    return frozenset(json.loads(cell).items()) if isinstance(cell, str) and cell.startswith("{") else cell


def present(ledger):
    """Every figure that is now believed, and the facts that no figure shows."""
    with ledger._view() as view:
        found = {}
        for table in tables_of_figures():
            columns = [each for each in table.c if not each.name.startswith("known_")]
            rows = view.connection.execute(sa.select(*columns).where(table.c.known_to.is_(None)))
            found[table.name] = {tuple(map(unordered, row)) for row in rows}
        book = view.book
        found["book"] = (book.first_day, book.last_closed, book.rates, book.cancelled_actions, book.actions)
        found["listings"] = {
            s: (c.listing, c.changes, c.registers, c.adjusted) for s, c in book.constituents.items()
        }
        found["overrides"] = {
            o
            for i in book.indices.values()
            for v in i.overrides.values()
            for o in v.values()
            if o.verdict != "rule"
        }
        found["trades"] = [trade for each in book.derivatives.trades.values() for trade in each.values()]
        found["days"] = [
            *book.calendar.days(book.first_day, date(2019, 5, 31)),
            book.calendar.expiry(date(2019, 6, 1)),
        ]
        found["items"] = (set(book.oversight.open_items), set(book.oversight.accepted_findings))
        found["settings"] = (book.oversight.close_policy, book.oversight.thresholds)
        found["prices"] = [each.by_security() for each in view.prices.quotes(book.first_day, date.max)]
        found["of series"] = [
            RecordedPrices(view.connection, view.prices).series_quotes(day)
            for day in book.calendar.days(book.first_day, book.last_closed)
        ]
    return found


def undone(ledger, kind, slip, before):
    receipt = slip(ledger)
    assert kind in map(kind_of, receipt.events)
    assert present(ledger) != before
    ledger.reverse(receipt.position, reason="it was a slip")
    return present(ledger)


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    path = tmp_path_factory.mktemp("started") / "ledger.db"
    with Ledger(path, actor="ann") as ledger:
        before = present(start(ledger))
    return path, before


@pytest.mark.parametrize("kind", KINDS)
def test_a_fact_that_is_taken_back_leaves_no_trace_in_the_present(kind, started, tmp_path):
    path, before = started
    with Ledger(shutil.copy(path, tmp_path), actor="ann") as ledger:
        for slip in SLIPS[kind]:
            assert undone(ledger, kind, slip, before) == before
        # A reversed command leaves nothing that would refuse or skip it, and a reversal has a way back too.
        assert undone(ledger, kind, SLIPS[kind][0], before) == before
        again = ledger.reverse(ledger.head().position, reason="it was right")
        assert present(ledger) != before
        ledger.reverse(again.position, reason="no, it was a slip")
        assert present(ledger) == before
        ledger.verify()


def test_all_kinds_in_turn_on_each_database(ledger):
    before = present(start(ledger))
    for slips in SLIPS.values():
        ledger.reverse(slips[0](ledger).position, reason="it was a slip")
    assert present(ledger) == before
    ledger.verify()


def test_every_type_of_event_is_a_fact_with_a_way_back_or_says_why_not():
    others = [*FOLLOW_FROM_FACTS, *FINAL, *NOT_YET_FACTS]
    assert sorted(topic for topic in event_types() if not kind_of(topic)) == sorted(others)
