"""The copies of reviews and cappings from which the book is folded."""

import sqlite3
from contextlib import closing

import pytest

from indexledger import Ledger, StorageError, VerificationFailed
from projections.log import Log
from projections.packed_decisions import PACKED, packed, unpacked


@pytest.mark.parametrize("topic", PACKED)
def test_a_packed_decision_is_the_stored_one(family, topic):
    with family._reading() as connection:
        decisions = [each for each in Log(connection).read() if each.topic == topic]
    assert len(decisions) > 1
    for each in decisions:
        copy = unpacked(each.position, topic, *packed(each))
        assert copy.encoded() == bytes(each.envelope.data)
        assert [copy == other.event for other in decisions] == [other is each for other in decisions]
        assert each.event == copy
        assert (repr(copy), repr(copy.securities())) == (repr(each.event), repr(each.event.securities()))


def test_a_damaged_copy_of_a_decision_is_named_and_a_lost_one_is_read_from_the_log(family):
    review = family.review("OBX", "2018-11-30")
    with closing(sqlite3.connect(family.location, isolation_level=None)) as file:
        file.execute("UPDATE packed_decisions SET lists = x'00'")
        with Ledger(family.location) as ledger:
            with pytest.raises(StorageError, match=r"The copy of the decision at position \d+ is damaged"):
                ledger.review("OBX", "2018-11-30")
            with pytest.raises(VerificationFailed, match="packed_decisions differs"):
                ledger.verify()
        file.execute("DELETE FROM packed_decisions")
    with Ledger(family.location) as ledger:
        assert ledger.review("OBX", "2018-11-30") == review
