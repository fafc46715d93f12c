"""Two hundred days of a small family, with an index of each kind."""

import json
import sqlite3
from contextlib import closing
from datetime import date

from indexledger import AdjustIndex
from projections.bitemporal import metadata
from tests.tiny import load

FIRST, BASE = date(2018, 9, 3), "2018-10-01"
INDICES = f"""
    code,name,rulebook,base_date,base_value,gics,parent
    OBX,Liquid,obx,{BASE},100,,
    OBXP,Liquid price,obx-price,{BASE},100,,OBX
    ALL,All,all-share,{BASE},100,,
    BANKS,Banks,sector,{BASE},100,4010,
    EQUAL,Equal,equal-weight,{BASE},100,,
    ENDS,Ends,sector,{BASE},100,30,
    LATE,Late,sector,2019-02-01,100,10,
    LESS,Less,decrement,2019-03-01,100,,ALL
"""


def import_all(ledger, files):
    ledger.import_files(files)
    load(ledger, INDICES)
    ledger.execute(
        AdjustIndex(index="ENDS", effective_date="2019-04-01", type="discontinue", id="END"), reason="Unused"
    )
    return ledger


def close_all(ledger, files):
    import_all(ledger, files).close()
    return ledger


def everything_stored(location):
    """But for who recorded it and when."""
    with closing(sqlite3.connect(location)) as file:
        events = [
            (t, json.loads(state)["data"]) for t, state in file.execute("SELECT topic, state FROM events")
        ]
        names = metadata.tables.keys() - {"commands"}
        return events, {name: set(file.execute(f"SELECT * FROM {name}")) for name in names}
