"""Every release must open these ledgers whole. Never remake one: add another when the format changes.

format-1.db.xz is an invented market of eight shares, with late facts, corrections, reviews, cappings,
segments, derivatives, a tape and an approval. Its index T is that of tests/indexledger/test_first_week.py.
format-2.db.xz is signed and on New York's calendar, with a late split, withdrawn prices and a reversal.
"""

import lzma
from decimal import Decimal
from pathlib import Path

import pytest

from indexledger import Ledger
from tests.tiny import held, levels, load, prices, securities

HEAD, POSITION = "425e648ee10496f2f10630d8fd29ae5ba8140d773148e08c7618ff0cff788841", 171
BEFORE_THE_LATE_SPLIT = 57


def unpacked(name, folder):
    (folder / name).write_bytes(lzma.decompress(Path(__file__).with_name(f"{name}.xz").read_bytes()))
    return Ledger(folder / name, actor="tester")


@pytest.fixture
def stored(tmp_path):
    with unpacked("format-1.db", tmp_path) as ledger:
        yield ledger


def assert_whole(ledger):
    verified = ledger.verify(HEAD)
    assert (verified.kept_head_position, verified.published_levels) == (POSITION, 429)
    assert sum(bool(event.sentence) for event in ledger.events()) == POSITION
    assert levels(ledger, end="2019-05-20") == [1000, 1050, 1050, 1071, Decimal("1124.55")]
    assert levels(ledger, known_at=BEFORE_THE_LATE_SPLIT)[3:] == [798, Decimal("837.9")]
    assert held(ledger, "2019-05-16") == {"AAA": 1000, "BBB": 4000}
    # 110 * (110 - 10) / 110, with the factor rounded to 0.909091; and 40 halved by the split.
    assert {row.series: row.strike for row in ledger.series("2019-05-20")} == {
        "AAAAD9L110": 100,
        "BBB9F40": 20,
    }


def test_a_ledger_of_format_1_opens_whole_and_carries_on(stored):
    assert_whole(stored)
    load(stored, prices(["2019-06-27"], AAA=[102], CCC=[55]))
    stored.close()
    # 500 AAA and 1,000 CCC, from 105,000 on 20 May to 106,000.
    assert stored.levels("T")[-1].published == Decimal("1135.26")
    assert stored.verify(HEAD).position > POSITION


def test_it_keeps_its_edition_until_it_adopts_the_newest(stored):
    assert stored.status().edition == 1
    assert "adopt-edition" in stored.status().newer_edition
    assert stored.adopt_edition(reason="Upgrade", dry_run=True).events["EditionAdopted"] == 1
    stored.rebuild()
    assert stored.status().edition == 1

    receipt = stored.adopt_edition(reason="Upgrade")
    if receipt.proposal:
        stored.approve(receipt.proposal, actor="second")
    assert (stored.status().edition, stored.status().newer_edition) == (2, None)
    assert stored.status(known_at=POSITION).edition == 1
    assert stored.verify(HEAD).position > POSITION
    assert not stored.adopt_edition(reason="Again").events


def test_a_new_ledger_starts_on_the_newest_edition(lite):
    load(lite, securities("AAA"))
    assert (lite.status().position, lite.status().edition, lite.status().newer_edition) == (1, 2, None)


def test_it_moves_to_either_database(stored, ledger, tmp_path):
    stored.export(tmp_path / "export")
    ledger.restore(tmp_path / "export", HEAD)
    assert_whole(ledger)


def test_a_ledger_of_format_2_opens_whole_and_carries_on(tmp_path):
    head = "a47f6b4e21f118037089f7da1fa704724de7ce64a6236cf057a7a088daff1913"
    key = "example.com/kept+018c8c63+Ac32fLLXfNjOQmyem4JVjjbWLMVrGBo6P60qYN6pGBs3"
    with unpacked("format-2.db", tmp_path) as kept:
        verified = kept.verify(head, keys=[key])
        assert (verified.kept_head_position, verified.signed_heads, kept.market().currency) == (20, 2, "USD")
        # 10 AAA and 20 BBB were worth 2,000. On the third day, 10 * 55 + 20 * 600 as first believed.
        assert levels(kept, known_at=15) == [1000, 1050, 6275]
        assert levels(kept) == [1000, 1050, 1050]
        load(kept, prices(["2019-05-16"], AAA=[60], BBB=[50], CCC=[10]))
        kept.close()
        assert levels(kept)[-1] == 1100  # 20 * 60 + 20 * 50, after the split
