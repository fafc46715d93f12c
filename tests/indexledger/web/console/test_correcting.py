"""The forms that correct, reverse and decide again."""

from decimal import Decimal

from indexledger.web.console.advice import advised
from indexledger.web.console.forms import FORMS
from tests.indexledger.web.console.filling import confirm, sent_by, submit
from tests.indexledger.web.console.market import links, small_market, text
from tests.serving import correct_price, three_days
from tests.tiny import DAYS, action, composition, held, index, levels, load, prices, securities


def test_a_command_is_reversed_and_under_approvals_only_proposed(lite, operate):
    position = correct_price(three_days(lite), DAYS[2], "AAA", 130).position
    client = operate(lite)
    link = f"/record/reverse?position={position}"
    assert link in links(client.get("/today"))
    lite.set_approvals(True)
    preview = submit(client, link)
    assert "gross level 1,150.00 1,100.00" in text(preview, "restated")
    assert (confirm(client, preview).status_code, levels(lite)[-1]) == (202, 1150)
    lite.approve(1, actor="second person")
    assert levels(lite)[-1] == 1100


def test_an_open_item_leads_to_deciding_again(lite, operate):
    """OBX caps the largest at 30% and the rest at 15%, so a member's shares follow from the prices."""
    tickers = [f"S{n}" for n in range(8)]
    closes = {ticker: [100, 100] for ticker in tickers}
    load(lite, securities(*tickers), prices(**closes | {"S0": [700, 700]}), index(rulebook="obx"))
    load(lite, composition(**dict.fromkeys(tickers, 1000)))
    lite.close()
    capped = held(lite, DAYS[1])["S0"]
    load(lite, prices(S0=[600, 600]), correct=True, reason="A slip")
    client = operate(lite)
    link = next(link for link in links(client.get("/open-items")) if link.startswith("/record/redecide"))
    confirm(client, submit(client, link))
    assert round(held(lite, DAYS[1])["S0"] / capped, 9) == round(Decimal(7) / 6, 9)
    assert lite.open_items() == []


def test_each_fact_behind_a_figure_has_a_form_that_starts_as_it_is_recorded(lite, operate):
    small_market(lite)
    load(
        lite,
        "ticker,name,listed_on,shares,free_float,effective_date\nAAA,,,1200,0.5," + DAYS[1],
        action("D1", DAYS[3], "AAA", "dividend", amount=1, currency="USD"),
        f"date,currency,rate\n{DAYS[2]},USD,8.5",
        f"id,index,effective_date,type,security,shares\nJ1,T,{DAYS[4]},set_shares,AAA,12",
        reason="Late news",
    )
    client, seen = operate(lite), set()
    for event in lite.events():
        for link in links(client.get(f"/events/{event.position}")):
            form = client.get(link.partition("?")[0] + "?security=AAA") if "/correct/" in link else None
            if form and form.url.path not in ("/record/redecide", "/import"):
                seen.add(form.url.path.removeprefix("/record/"))
                assert text(form).startswith("Correct"), form.url
                assert "The ledger has all of it already" in text(submit(client, form.url)), form.url
    facts = "record-price record-rate list-security rebalance apply-split announce-dividend"
    assert seen == {*facts.split(), "set-shares", "list-series"}
    link = next(link for link in links(client.get("/securities/BBB")) if "apply-split" in link)
    confirm(client, submit(client, link, new_shares="3"))
    assert held(lite, DAYS[2])["BBB"] == 60
    confirm(
        client,
        submit(client, f"/record/rebalance?index=T&effective_date={DAYS[0]}", shares="AAA=10\r\nBBB=30"),
    )
    assert held(lite, DAYS[2])["BBB"] == 90


def test_a_value_that_is_emptied_is_withdrawn_or_else_refused(lite, operate):
    client = operate(three_days(lite))
    load(lite, f"date,security,last,bid\n{DAYS[2]},AAA,120,124", reason="The bid")
    assert levels(lite)[-1] == 1120  # A bid above the last price counts: 1240 + 1000 of 2000.
    confirm(client, submit(client, f"/record/record-price?security=AAA&date={DAYS[2]}", bid=""))
    assert levels(lite)[-1] == 1100
    refused = submit(client, "/record/list-security?ticker=AAA&listed_on=2010-01-04", gics="")
    assert "/record/clear-fact?security=AAA&column=gics" in links(refused)


def test_advice_leads_to_a_form_with_all_but_its_blanks_filled_in():
    said = (
        "`indexledger record-price 'A B' --date 2019-05-16 --last LAST --bid BID --correct --reason TEXT`, "
        "`indexledger withdraw-prices --from DATE --to 2019-05-16`, `redecide --from 2019-05-14` or `verify`"
    )
    assert advised(said) == [
        ("Correct a price", "/record/record-price?security=A+B&date=2019-05-16"),
        ("Withdraw prices", "/record/withdraw-prices?end=2019-05-16"),
        ("Decide again", "/record/redecide?start=2019-05-14"),
    ]


def test_every_form_shows_and_says_what_is_missing(lite, operate):
    client = operate(three_days(lite))
    for name in FORMS:
        assert client.get(f"/record/{name}").status_code == 200
        assert client.post(f"/record/{name}").status_code == 422
    refused = submit(client, f"/record/record-price?security=AAA&date={DAYS[2]}", last="12,5")
    assert "is not a number" in text(refused)
    assert sent_by(refused, "body")[1]["last"] == "12,5"
