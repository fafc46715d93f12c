"""Eight days in which almost everything happens to one small index, T."""

from tests.tiny import DAYS, action, composition, index, load, prices, securities

_VWAPS = f"date,security,last,vwap\n{DAYS[0]},EEE,10,10.1\n{DAYS[6]},EEE,11,10.7\n{DAYS[7]},EEE,12,11.9"
_ADJUSTMENTS = f"""id,index,effective_date,type,security,shares,level
OUT,T,{DAYS[2]},suspend_member,CCC,,
BACK,T,{DAYS[3]},resume_member,CCC,,
IN,T,{DAYS[6]},add_member,EEE,300,
NEW,T,{DAYS[7]},rebase,,,500"""


def eventful(ledger, rulebook="manual"):
    load(
        ledger,
        securities("AAA", "BBB", "CCC", "DDD", "EEE"),
        f"ticker,name,listed_on,shares\nKID,Kid,{DAYS[3]},500",
        prices(
            AAA=[100, 97, 33, 34, None, 35, 36, 35],
            BBB=[50, 48, 49, 40, 41, 39, 42, 43],
            CCC=[70, 71, 72, 69, 60, 61],
            DDD=[20, 19, 18, 15, 9],
            KID=[None, None, None, None, 17, 18, 16, 17],
        ).replace("".join(f"\n{day},KID," for day in DAYS[:3]), ""),
        _VWAPS,
        index(rulebook=rulebook),
        composition(AAA=1000, BBB=700, CCC=300, DDD=900),
        action("D1", DAYS[1], "AAA", "dividend", amount=4),
        action("D2", DAYS[1], "BBB", "special_dividend", amount=3),
        action("D3", DAYS[2], "AAA", "dividend", amount=1),
        action("S1", DAYS[2], "AAA", "split", new_shares=3, old_shares=1),
        action("K1", DAYS[3], "BBB", "spin_off", method="direct", other="KID", new_shares=1, old_shares=2),
        action("R1", DAYS[4], "CCC", "rights_issue", new_shares=1, old_shares=3, price=40),
        action("X1", DAYS[5], "DDD", "delisting", price=2),
        action("D4", DAYS[5], "BBB", "dividend", amount=2),
        action("T1", DAYS[5], "AAA", "tender_offer", new_shares=1, old_shares=5, price=60),
        action("M1", DAYS[6], "CCC", "merger", other="AAA", new_shares=7, old_shares=4),
        _ADJUSTMENTS,
        reason="An eventful week",
    )
    ledger.close()
    return ledger
