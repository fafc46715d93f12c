"""What the pages say of restated levels, memberships and what is to come."""

import re

from commands.handlers.capping import Cap
from tests.indexledger.web.console.market import small_market, text
from tests.serving import three_days
from tests.tiny import DAYS, composition, index, load, prices


def test_a_restated_level_is_not_called_published(lite, client_of):
    get = client_of(small_market(lite).ledger).get
    assert "First published 1,050.00 Restated 1,060.00" in text(get(f"/levels/T?as_of={DAYS[1]}"))
    assert "Published" not in text(get(f"/levels/T?as_of={DAYS[1]}"))
    assert "Published 1,100.00" in text(get("/levels/T"))


def test_a_security_shows_its_indices_and_a_member_its_free_float(lite, client_of):
    tickers = [f"S{n}" for n in range(8)]
    rows = (f"{ticker},Company,2010-01-04,1000,0.42" for ticker in tickers)
    load(
        lite, "\n".join(["ticker,name,listed_on,shares,free_float", *rows]), index(rulebook="obx"), index("U")
    )
    load(lite, prices(**{ticker: [100, 100] for ticker in tickers}), composition("U", S1=5))
    load(lite, composition(**dict.fromkeys(tickers, 450) | {"S1": 400}))
    lite.close()
    get = client_of(lite).get
    # 42% is rounded up to 45%.
    said = text(get("/members/T?security=S0"), "free-float")
    assert "Eligible shares 1,000 × free float 45.00% = free shares 450 These are" in said  # noqa: RUF001
    assert "differ from these" in text(get("/members/T?security=S1"), "free-float")
    said = text(get("/securities/S1"), "indices")
    assert "T Index T 400 45% 1.0000 11.27% U Index U 5" in said  # 400 of 3550
    assert "Index U" not in text(get("/securities/S0"), "indices")


def test_what_is_decided_shows_in_every_forward_view(lite, client_of):
    three_days(lite).execute(Cap(index="T", effective_date=DAYS[5], limit="0.5"), reason="A limit")
    get = client_of(lite).get
    for path in (
        "/today",
        "/",
        "/indices/T",
        "/securities/AAA",
        "/members/T?security=AAA",
        "/coming",
        "/coming/T",
    ):
        assert re.search(f"{DAYS[5]} Capping.*: T", text(get(path), "decided")), path
    assert text(get("/coming/T"), "pro-forma").count("50.00%") == 2
    assert "AAA Company AAA 10" in text(get("/coming/T"), "opening")
    assert 'id="decided"' not in get(f"/indices/T?as_of={DAYS[1]}").text
