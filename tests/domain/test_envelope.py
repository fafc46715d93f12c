from datetime import UTC, date, datetime
from typing import ClassVar
from uuid import uuid4

import msgspec
import pytest

from domain import envelope
from domain.envelope import Envelope, Recorded, Stamp
from domain.trading_day.events import TradingDayEvent
from domain.values import StorageError

STAMP = Stamp(uuid4(), "import", "tester", "", datetime(2019, 5, 13, tzinfo=UTC))


def stored(topic, schema, payload):
    sealed = Envelope(
        aggregate="TradingDay",
        key="2019-05-13",
        schema=schema,
        effective_on=date(2019, 5, 13),
        command=STAMP,
        data=msgspec.Raw(payload),
    )
    return Recorded.decode(7, topic, msgspec.json.encode(sealed))


def test_an_older_payload_is_lifted_to_the_present_schema(monkeypatch):
    class Noted(TradingDayEvent, frozen=True):
        schema: ClassVar[int] = 2
        remarks: tuple[str, ...]

        @classmethod
        def upcast(cls, payload, schema):
            return {"day": payload["day"], "remarks": [payload["remark"]]}

    monkeypatch.setattr(envelope, "event_types", lambda: {"Noted": Noted})
    assert stored("Noted", 1, b'{"day":"2019-05-13","remark":"calm"}').event == Noted(
        date(2019, 5, 13), ("calm",)
    )


@pytest.mark.parametrize(("topic", "schema"), [("Unheard", 1), ("ClosureCancelled", 2)])
def test_an_event_from_a_newer_release_is_never_passed_over(topic, schema):
    with pytest.raises(StorageError, match=r"position 7 .* newer release"):
        _ = stored(topic, schema, b'{"day":"2019-05-13"}').event


def test_no_two_events_are_stored_under_one_name():
    envelope.event_types()
    kinds = [kind for kind in envelope._descendants(envelope.Event) if "topic" in vars(kind)]
    names = [topic for kind in kinds for topic in kind.topics()]
    assert sorted(names) == sorted(set(names))
