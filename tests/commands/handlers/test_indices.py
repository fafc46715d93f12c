from pathlib import Path

import pytest

from indexledger import ChangeMethodology, DefineFamily, DefineIndex, Ledger, Refusal
from tests.shares import TOP_THREE, Share, define, items, open_market
from tests.tiny import action, held, levels, load

FIRST, BASE, LAST = "2019-03-04", "2019-03-25", "2019-03-27"
INDICES = "code,name,rulebook,base_date,base_value,parent,exclude\n"


def oslo(ledger, *more):
    paying = {FIRST: 100, LAST: 90}
    shares = [Share(ticker, paying, 5000, gics="40101010") for ticker in ("DNB", "STB", "NHY")]
    shares += [Share(f"S{n}", paying, 1000 - n, shares=10**7) for n in range(30)]
    dividends = (action(each.ticker, LAST, each.ticker, "dividend", amount=10) for each in shares)
    open_market(ledger, FIRST, LAST, shares, *dividends, *more)


def test_one_command_defines_the_family_that_the_market_can_carry(ledger):
    oslo(ledger)
    warnings = ledger.execute(DefineFamily(base_date=BASE)).warnings
    assert [each.partition(" Run")[0] for each in warnings if "GI is" not in each] == [
        "OBSFX is not defined: no share has GICS 30202030.",
        "OBSHX is not defined: no share has GICS 10102040 or 20303010.",
    ]
    ledger.close()
    for gross, price in (("OBX", "OBXP"), ("OSEBG", "OSEPX"), ("OSEBS", "OSEPB")):
        assert (levels(ledger, gross)[-1], levels(ledger, price)[-1]) == (100, 90)
        assert held(ledger, LAST, price) == held(ledger, LAST, gross)
    assert held(ledger, LAST, "OSEBX").keys() - held(ledger, LAST, "OSEBG").keys() == {"DNB"}
    assert held(ledger, LAST, "OBX").keys() - held(ledger, LAST, "OBOSX").keys() == {"DNB", "STB", "NHY"}
    assert {each.code: each.isin for each in ledger.indices()}["OSEPX"] == "NO0010892193"
    assert not ledger.execute(DefineFamily(base_date=BASE)).events


def test_a_sector_is_defined_only_once_a_share_has_its_code(lite):
    def sectors():
        return {each.code for each in lite.indices() if each.rulebook == "sector"}

    banks = {"OSE40GI", "OSE4010GI"}
    load(lite, "ticker,name,listed_on,shares,gics\nDNB,DNB,2010-01-04,1000,40101010")
    warnings = lite.execute(DefineFamily(base_date=BASE)).warnings
    assert sectors() == banks
    assert any(each.startswith("OSE55GI is not defined: no share has GICS 55.") for each in warnings)

    load(lite, f"ticker,name,listed_on,shares,gics,effective_date\nDNB,,,,55101010,{LAST}")
    lite.execute(DefineFamily(base_date=BASE))
    assert sectors() == {*banks, "OSE55GI", "OSE5510GI"}


def test_leaving_out_a_parent_leaves_out_those_that_draw_on_it(lite):
    lite.execute(DefineFamily(base_date=BASE, without="OBX"))
    assert not {"OBX", "OBXP", "OBXU", "OBOSX"} & {each.code for each in lite.indices()}
    with pytest.raises(Refusal, match='without "OMX" is not a code of the family'):
        lite.execute(DefineFamily(base_date=BASE, without="OMX"))


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (f"U,U,obx-uncapped,{BASE},100,,", "row 2: U needs a parent"),
        (f"U,U,obx-uncapped,{BASE},100,OBX,", 'row 2: parent "OBX" is not defined'),
        (f"U,U,osefx,{BASE},100,V,\nV,V,osefx,{BASE},100,U,", "makes a cycle: U -> V -> U"),
        (f"U,U,osefx,{BASE},100,U,", "makes a cycle: U -> U"),
        (f"V,V,obx,{LAST},100,,\nU,U,obx-price,{BASE},100,V,", f'parent "V" starts on {LAST}'),
        (f"V,V,obx,{BASE},100,,\nU,U,obx,{BASE},100,V,", 'parent "V" has no place under obx'),
        (f"U,U,obx,{BASE},100,,NOBODY", 'exclude "NOBODY" is no known issuer'),
        (f"U,U,sector,{BASE},100,,", "needs gics"),
        (f"U,U,obz,{BASE},100,,", 'rulebook "obz" is neither'),
    ],
)
def test_a_faulty_definition_is_refused(lite, rows, said):
    with pytest.raises(Refusal, match=said):
        load(lite, INDICES + rows)


def four(ledger, last="2019-06-24"):
    shares = [Share(ticker, turnover=turnover) for ticker, turnover in zip("ABCD", (4, 3, 2, 1), strict=True)]
    open_market(ledger, "2019-05-27", last, shares)


def test_a_rulebook_file_is_kept_in_the_ledger(cli):

    with Ledger("ledger.db") as ledger:
        four(ledger, "2019-05-27")
    Path("top.toml").write_text(TOP_THREE)
    assert (
        cli("define-index T --name T --rulebook top.toml --base-date 2019-05-27 --base-value 100").status == 0
    )
    Path("top.toml").unlink()
    cli("close")
    assert [row["ticker"] for row in cli("review T --format csv").rows] == ["A", "B", "C"]


def test_an_excluded_issuer_frees_its_place(lite):
    four(lite, "2019-05-27")
    define(lite, "T", TOP_THREE, "2019-05-27", exclude="A")
    lite.close()
    assert held(lite, "2019-05-27").keys() == set("BCD")


def test_a_new_methodology_holds_from_the_next_review_and_keeps_the_segment(lite):
    four(lite)
    define(lite, "T", TOP_THREE, "2019-05-27")
    text = 'extends = "obx"\ncapping = false\nselection = { count = 2, top_days_dropped = 0 }'
    change = ChangeMethodology(
        index="T", effective_date="2019-05-29", rulebook="two.toml", rulebook_text=text
    )
    with pytest.raises(Refusal, match="needs a reason"):
        lite.execute(change)
    lite.execute(change, reason="consultation")
    lite.close()
    assert (held(lite, "2019-06-21").keys(), held(lite, "2019-06-24").keys()) == (set("ABC"), set("AB"))
    assert [row.ticker for row in lite.segments() if row.segment == "OBX"] == ["A", "B"]


def test_an_index_defined_late_takes_its_past_decisions(lite):
    four(lite)
    lite.close()
    assert define(lite, "T", TOP_THREE, "2019-05-27").events["ReviewHeld"] == 2
    assert (held(lite, "2019-06-24").keys(), items(lite)) == (set("ABC"), [])


def test_a_corrected_definition_is_decided_anew_with_those_that_draw_on_it(lite):
    four(lite)
    define(lite, "T", TOP_THREE, "2019-05-27")
    define(lite, "U", "obx-uncapped", "2019-05-27", parent="T")
    define(lite, "P", "obx-price", "2019-05-27", parent="T")
    lite.close()

    own = {"code": "T", "name": "T", "base_value": 100, "rulebook": "own.toml", "rulebook_text": TOP_THREE}
    lite.execute(DefineIndex(**own, base_date="2019-05-27", exclude="A"), correct=True, reason="omitted")
    assert (held(lite, "2019-06-24", "U").keys(), items(lite)) == (set("BCD"), [])
    with pytest.raises(Refusal, match="after the base date of P"):
        lite.execute(DefineIndex(**own, base_date="2019-05-28"), correct=True, reason="later")


def test_a_follower_that_a_composition_leaves_empty_raises_an_open_item(lite):
    open_market(lite, FIRST, FIRST, [Share("BANK", gics="40101010")])
    define(lite, "T", "manual", FIRST)
    define(lite, "OS", "obosx", FIRST, parent="T")
    lite.rebalance("T", FIRST, {"BANK": 1})
    lite.close()
    assert items(lite) == [(FIRST, "OS")]
