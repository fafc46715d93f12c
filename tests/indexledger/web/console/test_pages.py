"""What each page says, without a browser."""

import re
import sqlite3
from contextlib import closing
from urllib.parse import parse_qs, urlsplit

from commands.handlers.capping import CancelCap, Cap
from indexledger import Ledger
from projections.book_loader import BookLoader
from projections.queries.audit import searching
from tests.indexledger.web.console.market import MARKUP, PAGES, links, small_market, text
from tests.tiny import DAYS, action, composition, csv_rows, index, load, prices, securities


def test_each_page_shows_the_ledgers_figures(market, client_of):
    get = client_of(market.ledger).get
    assert "1,100.00 +40.00 +3.77%" in text(get("/"))  # 1100 / 1060 = 1.0377
    page = get("/indices/T")
    # 1200 and 1000 of 2200
    assert "10 1.0000 120.00 54.55% BBB Company B 40 1.0000 25.00 45.45%" in text(page, "composition")
    assert f"{DAYS[1]} 1,050.00 1,060.00 +10.00" in text(page, "restatements")
    assert "1,110.00 at 09:00:30" in text(page, "intraday")
    assert f"{DAYS[1]}: Restated from 1050.00 to 1060.00" in text(page)
    assert 'id="intraday"' not in get(f"/indices/T?as_of={DAYS[2]}").text
    level = text(get(f"/levels/T?as_of={DAYS[1]}"))
    assert "AAA +60.000000" in level  # 10 * (112 - 100) / 2000 * 1000
    assert "first published as 1,050.00" in level
    assert "= 1,200 / 2,200" in text(get("/members/T?security=AAA"))
    assert f"{DAYS[2]} Split 2 new for 1 old applied" in text(get("/securities/BBB"), "actions")
    assert "factor 0.500000 Previous close, adjusted 25.00" in text(get("/prices/BBB"))
    assert "BBB Company B OB Standard" in text(get("/segments"))
    assert "BBB9L50 → BBB9L25X Split" in text(get("/derivatives"), "adjustments")
    assert "Strike 25.00" in text(get("/series/BBB9L50"))
    assert "Strike 50.00" in text(get(f"/series/BBB9L50?as_of={DAYS[1]}"))
    assert "AAA 112" in text(get(f"/events/{market.corrected}"))


def test_as_known_before_a_correction_no_page_shows_it(market, client_of):
    client = client_of(market.ledger)
    client.params = {"as_of": DAYS[1], "known_at": market.closed}
    for path in ("/", "/indices/T", "/levels/T"):
        said = text(client.get(path))
        assert "1,050.00" in said
        assert "1,060" not in said
    assert "corrected" not in text(client.get("/events")).partition("Search")[2]
    assert client.get(f"/events/{market.corrected}").status_code == 404
    download = next(link for link in links(client.get("/indices/T")) if "/levels?" in link)
    client.params = {}
    assert [row["published"] for row in csv_rows(client.get(download).text)] == ["1000.00", "1050.00"]


def test_every_link_leads_to_a_page_and_keeps_both_times(lite, client_of):
    small_market(lite)
    client, head = client_of(lite), str(lite.head().position)
    due, seen = [f"/?as_of={DAYS[2]}&known_at={head}"], set()
    while due:
        answer = client.get(address := due.pop())
        assert answer.status_code == 200, address
        assert MARKUP not in answer.text or address.startswith("/api/")
        assert "default-src 'none'" in answer.headers.get("content-security-policy", "default-src 'none'")
        # The pickers' own links are those that change the times.
        bar = re.search(r'<form class="times.*?</form>', answer.text, re.DOTALL)
        for link in set(links(answer)) - set(
            re.findall(r'href="([^"]*)"', bar[0].replace("&amp;", "&") if bar else "")
        ):
            parts = urlsplit(link)
            given = parse_qs(parts.query)
            assert "known_at" in given, (address, link)
            if not parts.path.startswith("/api/"):
                assert "as_of" in given, (address, link)
            kind = (parts.path, *sorted(given))
            if (
                kind not in seen
                and given["known_at"] == [head]
                and given.get("as_of", [DAYS[2]]) == [DAYS[2]]
            ):
                seen.add(kind)
                due.append(link)
    assert {urlsplit(page).path for page in PAGES} <= {kind[0] for kind in seen}


def test_a_ledger_with_no_closed_day_says_what_to_do(ledger, client_of):
    ledger.create()
    get = client_of(ledger).get
    assert "indexledger import securities.csv" in text(get("/"))
    assert [get(path).status_code for path in ("/securities", "/derivatives", "/events", "/open-items")] == [
        200
    ] * 4
    load(ledger, securities("AAA"), prices(AAA=[100]), index(), composition(AAA=1))
    assert f"indexledger close --through {DAYS[0]}" in text(get("/"))
    assert "Company AAA" in text(get("/securities/AAA"))
    for path in ("/indices/T", "/levels/T", "/segments"):
        assert "No day is closed" in text(get(path))


def test_a_bad_address_gets_a_page_that_names_the_fault(market, client_of):
    client = client_of(market.ledger)
    for address, status, said in [
        ("/indices/NOPE", 404, 'no index "NOPE"'),
        ("/securities/NOPE", 404, 'no security "NOPE"'),
        ("/series/NOPE", 404, "not a known designation"),
        ("/derivatives?underlying=NOPE", 404, 'no security or index "NOPE"'),
        ("/events/99999", 404, "no event 99999"),
        (f"/events/{'9' * 30}", 422, "not a whole number"),
        ("/events?before=x", 422, 'before "x"'),
        ("/events?type=x", 422, 'type "x"'),
        ("/members/T", 422, "names no security"),
        ("/?as_of=14.05.2019", 422, "Write it as YYYY-MM-DD"),
        ("/derivatives?as_of=9999-12-31", 422, "is outside the years 1950 to 2099"),
        ("/?as_of=2030-01-01", 422, f"as of the last closed day, {DAYS[2]}"),
        ("/?as_of=2001-01-01", 422, "before the ledger's first day"),
        ("/?known_at=yesterday", 422, "neither a position nor"),
        ("/?known_at=99999", 422, "beyond the ledger's last position"),
        ("/indices/T?variant=x", 422, 'no variant "x"'),
        ("/indices/T?period=x", 422, 'period "x"'),
        ("/nowhere", 404, "no page at this address"),
    ]:
        answer = client.get(address, headers={"Accept": "text/html"})
        assert (answer.status_code, said in text(answer)) == (status, True), (address, text(answer))
        assert 'name="as_of"' in answer.text
        assert "default-src 'none'" in answer.headers["content-security-policy"]
    assert client.get("/api/nowhere", headers={"Accept": "text/html"}).json()["status"] == 404
    assert client.get("/static/rendering.py").status_code == 404


def test_a_weekend_gives_the_trading_day_before_and_says_so(lite, client_of):
    load(lite, securities("AAA"), prices(AAA=[100, 100, 100, 104, 108]), index(), composition(AAA=1))
    lite.close()
    said = text(client_of(lite).get("/indices/T?as_of=2019-05-18"))
    assert "This is the trading day before, 2019-05-16" in said
    assert "1,040.00 +40.00 (+4.00%)" in said


def test_this_year_runs_from_the_last_close_of_the_year_before(lite, client_of):
    days = ["2018-12-27", "2018-12-28", "2019-01-02"]
    closes = prices(days, AAA=[100, 120, 150])
    load(lite, securities("AAA"), closes, index(base_date=days[0]), composition(day=days[0], AAA=1))
    lite.close()
    assert "1,500.00 +300.00 +25.00% +25.00%" in text(client_of(lite).get("/"))  # 150 / 120


def test_a_security_is_found_by_a_former_name_and_after_it_has_left(lite, client_of):
    closes = prices(AAA=[100, 100], BBB=[50], CCC=[None, None, 100])
    renamed, left = (
        action("R", DAYS[2], "AAA", "rename", new_ticker="CCC"),
        action("D", DAYS[1], "BBB", "delisting"),
    )
    closes = "\n".join(line for line in closes.splitlines() if not line.endswith(","))
    load(lite, securities("AAA", "BBB"), closes, index(), composition(AAA=1, BBB=1), renamed, left)
    lite.close()
    get = client_of(lite).get
    assert "CCC Company AAA" in text(get("/securities/AAA"))
    assert f"left on {DAYS[1]}" in text(get("/securities/BBB"))
    assert "BBB has no index price" in text(get("/prices/BBB"))
    assert "BBB is not in T" in text(get("/members/T?security=BBB"))


def test_the_chart_marks_the_compositions_and_cappings_that_stand(ledger, client_of):
    closes = prices(AAA=[100] * 5, BBB=[50] * 5)
    later = composition(day=DAYS[1], AAA=30, BBB=20)
    load(ledger, securities("AAA", "BBB"), closes, index(), composition(AAA=10, BBB=20), later)
    ledger.close(DAYS[1])
    for day in DAYS[2:4]:
        ledger.execute(Cap(index="T", limit="0.6", effective_date=day), reason="Too heavy")
    ledger.execute(CancelCap(index="T", effective_date=DAYS[3]), reason="Once is enough")
    ledger.close()
    page = client_of(ledger).get("/indices/T")
    marks = re.findall(r'class="mark (\w+)" href="/events/\d+"><title>([\d-]+)', page.text)
    assert marks == [("review", DAYS[0]), ("review", DAYS[1]), ("capping", DAYS[2])]
    assert "60.00%" in text(page, "composition")


def test_a_chain_previews_a_split_and_tells_an_adjusted_series_from_its_namesake(lite, client_of):
    listing = "designation,underlying,type,expiry,contract_size,listed_on,strike\n"
    listing += "AAA9L50,AAA,call,2019-12-20,100,{},50"
    split = action("S", DAYS[1], "AAA", "split", new_shares=2, old_shares=1)
    load(lite, securities("AAA"), prices(AAA=[100, 50, 50]), split, listing.format(DAYS[0]))
    lite.close(DAYS[0])
    get = client_of(lite).get
    assert "AAA9L50 → AAA9L25X 50.00 → 25.00 100" in text(get("/derivatives"), "expected")
    lite.close(DAYS[1])
    load(lite, listing.format(DAYS[2]))
    lite.close()
    page = get("/derivatives")
    assert "Adjustments 1 " in text(page, "adjustments")
    assert 'id="expected"' not in page.text
    strikes = {text(get(link)).partition("Strike ")[2][:5] for link in links(page) if "/series/" in link}
    assert strikes == {"25.00", "50.00"}


def _positions(answer):
    return [int(number) for number in re.findall(r'aria-label="Event (\d+)"', answer.text)]


def _all_pages(client, address):
    pages = []
    while address:
        pages.append(_positions(answer := client.get(address)))
        older = re.search(r'rel="next" href="([^"]+)"', answer.text)
        address = older and older[1].replace("&amp;", "&")
    return pages


def test_the_trail_is_paged_and_searched_with_no_gap_or_repeat(ledger, client_of, monkeypatch):
    load(ledger, securities(*(f"A{number:03}" for number in range(120))), reason="First listing")
    client, everything = client_of(ledger), list(range(120, 0, -1))
    assert _all_pages(client, "/events") == [everything[:50], everything[50:100], everything[100:]]
    assert _all_pages(client, "/events?q=a007+LISTING") == [[8]]
    assert _all_pages(client, "/events?security=A007&type=SecurityListed&actor=tester") == [[8]]
    assert _all_pages(client, "/events?as_of=2009-12-31") == [[]]
    assert _all_pages(client, "/events?as_of=2009-12-31&later=1&q=a007") == [[8]]
    monkeypatch.setattr(searching, "BATCH", 25)
    monkeypatch.setattr(searching, "MOST_SEARCHED", 50)
    assert _all_pages(client, "/events?q=a007") == [[], [], [8]]
    assert "back to position 71. Older events have not been searched" in text(client.get("/events?q=a007"))


def test_the_chain_is_verified_only_on_request_and_damage_shows(lite, client_of):
    client = client_of(small_market(lite).ledger)
    assert "Not verified" in text(client.get("/events"), "chain")
    assert f"Verified through position {lite.head().position} " in text(client.post("/verify"), "chain")
    assert "has the hash" in text(client.post("/verify", data={"head": "0" * 64}))
    assert "The hash fits" in text(client.get("/events/1"))
    client.post("/verify", data={"head": lite.head().hash})
    load(lite, securities("CCC"))
    assert "only" in text(client.get("/events"), "chain")

    with closing(sqlite3.connect(lite.location)) as raw, raw:
        for (name,) in raw.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            raw.execute(f"DROP TRIGGER {name}")
        raw.execute("UPDATE events SET state = CAST(replace(state, '1000', '9000') AS BLOB) WHERE id = 2")
    assert "The hash does not fit" in text(client.get("/events/2"))
    assert "breaks at position 2" in text(client.post("/verify"), "chain")


def test_a_ledger_that_is_gone_gets_a_page(tmp_path, client_of):
    with Ledger(tmp_path / "none.db") as ledger:
        answer = client_of(ledger).get("/")
    assert answer.status_code == 503
    assert "none.db" in text(answer)


def test_pages_at_one_position_fold_the_book_once(lite, client_of, monkeypatch):
    client, folds, fold = client_of(small_market(lite).ledger), [], BookLoader.load
    monkeypatch.setattr(BookLoader, "load", lambda *given: folds.append(given) or fold(*given))
    assert [client.get(path).status_code for path in ("/", "/securities/BBB")] == [200, 200]
    assert len(folds) == 1
