"""No page shows a raw field name. The pages about the API are there to show them, and are left out."""

import shutil
from urllib.parse import urlsplit

from indexledger import Ledger
from indexledger.web.console.forms import FORMS
from indexledger.web.console.wording import plain, words
from tests.commands.taking_back.test_every_kind import SLIPS, start
from tests.indexledger.web.console.faults import raw_names
from tests.indexledger.web.console.market import links


def sweep(client, addresses):
    found = {}
    for address in addresses:
        answer = client.get(address)
        assert answer.status_code == 200, address
        found |= dict.fromkeys(raw_names(answer.text), address)
    return found


def one_of_each_type(ledger):
    return {event.type: f"/events/{event.position}" for event in ledger.events()}.values()


def test_no_page_of_the_demo_has_a_raw_name(demo, client_of, tmp_path):
    with Ledger(shutil.copy(demo.location, tmp_path)) as ledger:
        client = client_of(ledger, ledger.create_token("operator", "operator"))
        kinds = {}
        for address in (
            "/",
            "/today",
            "/indices/OBX",
            "/securities",
            "/derivatives",
            "/segments",
            "/analysis",
        ):
            for link in links(client.get(address)):
                kinds.setdefault((*urlsplit(link).path.split("/")[:2], link.count("/")), link)
        pages = [link for (_, kind, _), link in kinds.items() if kind != "api"]
        pages += {row.type: f"/securities/{row.ticker}" for row in ledger.actions()}.values()
        assert len(pages) > 20
        assert (
            sweep(client, {*pages, *one_of_each_type(ledger), *(f"/record/{name}" for name in FORMS)}) == {}
        )


def test_no_kind_of_fact_has_a_raw_name_when_it_is_given_or_reversed(lite, client_of):
    start(lite)
    for slips in SLIPS.values():
        lite.reverse(slips[0](lite).position, reason="A slip")
    trail = (f"/events?before={before}" for before in range(lite.head().position + 1, 1, -50))
    assert sweep(client_of(lite), [*one_of_each_type(lite), *trail]) == {}


def test_the_sweep_finds_raw_names_but_not_commands():
    html = '<p title="ex_date">ReviewHeld new_shares <code>clear-fact A free_float</code> my_file.csv</p>'
    assert raw_names(html) == {"ex_date", "ReviewHeld", "new_shares"}


def test_only_the_ledgers_own_names_are_put_in_words():
    said = "AAA now has free_float 0.5, gics 10. See my_id in ex_date.csv, or `clear-fact AAA free_float`."
    assert plain(said) == said.replace("free_float 0.5, gics", "free float 0.5, GICS")
    assert [words(name) for name in ("new_isin", "ex_date", "ReviewHeld")] == [
        "New ISIN",
        "Ex-date",
        "Review held",
    ]
