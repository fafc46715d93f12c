from datetime import date
from unittest.mock import MagicMock

import pytest

from domain.envelope import event_types
from indexledger import EventFilter, Refusal
from projections.sentences import sentence
from tests.tiny import DAYS, composition, index, load, prices, securities


@pytest.fixture
def trail(ledger):
    """1-2 listings, 3-4 the index, 5-6 prices; 7 a dividend; 8 a rename; 9 a correction."""
    rows = (securities("AAA", "BBB"), index(), composition(AAA=1), prices(AAA=[100, 110], BBB=[5, 5]))
    load(ledger, *rows, actor="operator")
    ledger.announce_dividend("AAA", DAYS[2], "2.50", id="D1", actor="analyst")
    ledger.record_action("rename", "BBB", DAYS[3], {"new_ticker": "NEW", "id": "R"}, actor="operator")
    load(ledger, f"date,security,last\n{DAYS[1]},BBB,6", correct=True, reason="Typo", actor="analyst")
    return ledger


def test_each_filter_narrows_the_trail(trail):
    def found(**only):
        return [event.position for event in trail.events(EventFilter(**only))]

    recorded = trail.events()[6].recorded_at
    assert found(aggregate="index") == found(key="t") == [3, 4]
    assert found(security="NEW") == found(security="bbb") == [2, 8, 9]
    assert found(type="dividend-announced") == [7]
    assert found(actor="analyst") == [7, 9]
    assert found(actor="operator", aggregate="Constituent") == [1, 2, 8]
    assert found(effective_from=date(2019, 5, 14), effective_to=date(2019, 5, 15)) == [6, 7, 9]
    assert found(recorded_from=recorded, recorded_to=recorded) == [7]
    assert found(recorded_to="2000-01-01") == []
    assert found(after=5, before=8) == [6, 7]
    assert [event.position for event in trail.events(limit=2, latest=True, known_at=8)] == [7, 8]
    with pytest.raises(Refusal, match=r'type "Dividend" is not one of .*DividendAnnounced'):
        found(type="Dividend")
    with pytest.raises(Refusal, match="ends before it starts"):
        found(effective_from=date(2019, 5, 15), effective_to=date(2019, 5, 14))


def test_events_read_as_sentences_with_who_why_and_whence(trail, cli, db):
    rows = cli("events --actor analyst --format csv", db).rows
    assert [(row["sentence"], row["reason"], row["source"]) for row in rows] == [
        ("AAA: dividend D1 on 2019-05-15 (amount 2.50).", "", ""),
        ("Prices are corrected for BBB.", "Typo", "file1.csv"),
    ]


def test_every_type_of_event_has_a_sentence_of_its_own():
    unworded = []
    for topic, kind in event_types().items():
        try:
            values = {name: 1 if name == "security" else MagicMock() for name in kind.__struct_fields__}
            sentence(kind(**values), MagicMock())
        except NotImplementedError:
            unworded.append(topic)
        except (TypeError, KeyError, StopIteration, ValueError):
            pass  # Its own wording has met a stand-in for a value.
    assert unworded == []
