import sqlalchemy as sa

from infrastructure.store.database import Database
from projections.history import tables_of_figures
from tests.tiny import DAYS, action, composition, index, load, prices, securities


def test_a_restatement_ends_only_the_rows_that_differ(ledger):
    split = action("S", DAYS[2], "AAA", "split", new_shares=2, old_shares=1)
    load(ledger, securities("AAA"), prices(AAA=[100, 100, 50, 50]), index(), composition(AAA=10), split)
    ledger.close()
    # Every day is calculated again. The last has a new price and level, and no other row differs.
    change = f"date,security,last,bid\n{DAYS[0]},AAA,100,99\n{DAYS[3]},AAA,51,"
    load(ledger, change, correct=True, reason="a mistake")
    with Database(ledger.location, 1).reading() as connection:
        ended = {
            table.name: connection.scalar(sa.select(sa.func.count(table.c.known_to)))
            for table in tables_of_figures()
        }
    assert {name: rows for name, rows in ended.items() if rows} == {"index_levels": 1, "index_prices": 1}
