import pytest
import sqlalchemy as sa

from projections.sql_views import VIEWS
from tests.serving import ROOT, correct_price, three_days
from tests.tiny import DAYS, action, composition, load


def sql(ledger, statement):
    with ledger._database.writing() as connection:
        result = connection.execute(sa.text(statement))
        rows = [tuple(map(_plain, row)) for row in result] if result.returns_rows else None
        connection.commit()
    return rows


def _plain(cell):
    return cell.isoformat() if hasattr(cell, "isoformat") else cell


def test_the_views_show_present_beliefs_as_numbers_and_periods(ledger):
    correct_price(three_days(ledger), DAYS[1], "AAA", 112)
    load(ledger, composition(day=DAYS[2], ZZZ=30), action("R", DAYS[2], "AAA", "rename", new_ticker="ZZZ"))
    # 1000 * (1120 + 1000) / 2000, where it was first 1000 * (1100 + 1000) / 2000
    assert sql(ledger, f"SELECT gross FROM v_levels WHERE date = '{DAYS[1]}'") == [(1060,)]
    history = f"SELECT gross, reason FROM v_level_history WHERE date = '{DAYS[1]}' ORDER BY known_from"
    assert sql(ledger, history) == [(1050, ""), (1060, "A typing error")]
    assert sql(ledger, "SELECT ticker, valid_from, valid_until, shares FROM v_compositions ORDER BY 1") == [
        ("AAA", DAYS[0], DAYS[2], 10),
        ("BBB", DAYS[0], DAYS[2], 20),
        ("ZZZ", DAYS[2], None, 30),
    ]
    assert sql(ledger, "SELECT position, type, command FROM v_events ORDER BY 1") == [
        (each.position, each.type, each.command) for each in ledger.events()
    ]


def test_the_views_survive_a_rebuild_and_an_upgrade_with_a_users_view_upon_them(ledger):
    three_days(ledger).announce_dividend("AAA", DAYS[1], 5)
    sql(ledger, "CREATE VIEW highest AS SELECT max(price) AS level FROM v_levels")

    def everything():
        return {name: sorted(sql(ledger, f"SELECT * FROM {name}"), key=str) for name in (*VIEWS, "highest")}

    before = everything()
    assert (before["highest"], before["v_factors"]) == ([(1100,)], [(1, "AAA", DAYS[1], 1, 5)])
    ledger.rebuild()
    assert everything() == before
    sql(ledger, "UPDATE ledger_format SET projections = 0")
    ledger.head()
    assert sql(ledger, "SELECT projections FROM ledger_format") != [(0,)]
    assert everything() == before


@pytest.mark.parametrize("view", VIEWS)
def test_the_manual_lists_each_views_columns(lite, view):
    lite.create()
    columns = ", ".join(name for _, name, *_ in sql(lite, f"PRAGMA table_info({view})"))
    assert f"| `{view}` | `{columns}` |" in (ROOT / "docs/subscriptions.md").read_text("utf-8")
