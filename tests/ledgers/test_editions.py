"""A ledger on edition 1 gives what it published, and after an adoption both beliefs.

edition-1.db.xz was written by the release 8eccc01, for 17 to 21 June 2019. Never remake it. In it:
- AAA (100) leaves EXIT on the morning that it spins off KID (60 + 40). CALM keeps both.
- TTT (100) in TENDER buys 1 share of 5 at 140, has no trade that day, and then trades at 90.
- NEW, the one share in the sector TECH, is listed on the base date and rises from 100 to 110.
- c buys a forward at 90 and sells it at 110, before a rights issue with a factor of 1.25. d holds a binary.
"""

import lzma
from pathlib import Path

import pytest

from indexledger import Ledger
from tests.tiny import levels, load, prices

HEAD, POSITION = "6113dd50e4416e00ca9e041464d8cb21e1f4c162cabaedc13883fda18eefc8b0", 39
PUBLISHED = {
    "EXIT": ["100.00", "100.00", "140.00", "140.00", "140.00"],
    "TENDER": ["100.00", "100.00", "100.00", "104.65", "100.00"],  # 180,000 on a base of 172,000
    "TECH": ["100.00"] * 4,
    "CALM": ["100.00"] * 5,
}
MENDED = dict.fromkeys(PUBLISHED, ["100.00"] * 5) | {"TECH": ["100.00", *["110.00"] * 4]}


@pytest.fixture
def stored(tmp_path):
    path = tmp_path / "edition-1.db"
    path.write_bytes(lzma.decompress(Path(__file__).with_name("edition-1.db.xz").read_bytes()))
    with Ledger(path, actor="tester") as ledger:
        yield ledger


def published(ledger, **known):
    return {code: [str(row.published) for row in ledger.levels(code, **known)] for code in PUBLISHED}


def paid(ledger, **known):
    return {row.account: row.cash for row in ledger.settlements(**known)}


def test_it_opens_unchanged_adopts_the_edition_and_gives_both_beliefs(stored, ledger, tmp_path):
    stored.export(tmp_path / "export")
    ledger.restore(tmp_path / "export", HEAD)
    assert (published(ledger), paid(ledger)) == (PUBLISHED, {"c": 1600, "d": 80})
    assert {row.in_force for row in ledger.editions()} == {False}

    tried = ledger.adopt_edition(reason="Upgrade", dry_run=True)
    assert {change.subject for change in tried.changes} >= {"EXIT", "TENDER", "TECH"}
    assert "CALM" not in {change.subject for change in tried.changes}
    assert (published(ledger), ledger.head().hash) == (PUBLISHED, HEAD)

    ledger.adopt_edition(reason="Upgrade")
    changes = ledger.feed(POSITION, topic="levels", index="EXIT").changes
    assert [(each.key["date"].day, each.after["gross"], each.restated) for each in changes] == [
        (day, 100, True) for day in (19, 20, 21)
    ]
    assert (paid(ledger), len(ledger.open_items())) == ({"c": 1600, "d": 80}, 2)
    ledger.redecide("2019-06-21", reason="Upgrade")

    ledger.rebuild()
    assert (published(ledger), paid(ledger)) == (MENDED, {"c": 100 * (110 - 90), "d": 100})
    then = {"known_at": POSITION}
    assert (published(ledger, **then), paid(ledger, **then)) == (PUBLISHED, {"c": 1600, "d": 80})
    assert ledger.verify(HEAD).kept_head_position == POSITION


def test_until_it_adopts_no_correction_or_close_mends_its_past(stored):
    stored.redecide("2019-06-17", reason="Routine")
    load(stored, prices(["2019-06-24"], BBB=[110]))
    stored.close()
    assert levels(stored, "EXIT")[-2:] == [140, 150]  # 1,000 BBB, and the 1,000 KID at 40.
    assert (stored.status().edition, stored.verify(HEAD).kept_head_position) == (1, POSITION)


def test_an_adoption_waits_for_a_second_person_and_survives_a_restore(stored, lite, tmp_path):
    stored.set_approvals(True)
    proposal = stored.adopt_edition(reason="Upgrade").proposal
    assert (stored.status().edition, published(stored)) == (1, PUBLISHED)
    stored.approve(proposal, actor="second")
    stored.export(tmp_path / "export")
    lite.restore(tmp_path / "export")
    assert (lite.status().edition, published(lite), published(lite, known_at=POSITION)) == (
        2,
        MENDED,
        PUBLISHED,
    )
