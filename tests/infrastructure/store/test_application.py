"""The `eventsourcing` library's own calls, on a ledger."""

import copy
import runpy
from datetime import date
from decimal import Decimal
from pathlib import Path
from uuid import uuid4

import pytest
from eventsourcing.application import AggregateNotFoundError
from eventsourcing.projection import ApplicationSubscription
from eventsourcing.system import Follower
from eventsourcing.utils import get_topic

from domain.envelope import event_types
from indexledger import Ledger, MissingLedger, Refusal, events
from indexledger.events import ActionAnnounced, DividendAnnounced, SplitApplied, aggregate_id
from tests.tiny import DAYS, composition, index, load, prices, securities


@pytest.fixture
def app(ledger):
    load(ledger, securities("AAA", "BBB"), prices(AAA=[100, 95], BBB=[10, 11]), index(), composition(AAA=10))
    ledger.announce_dividend("AAA", DAYS[1], 5, id="D1", reason="Notice")
    ledger.close()
    return ledger.application()


def test_the_mapper_gives_each_notification_as_its_topics_class_and_stores_the_same_bytes(app, ledger):
    notifications = app.notification_log.select(1, 100)
    assert [each.id for each in notifications] == list(range(1, ledger.head().position + 1))
    mapped = [app.mapper.to_domain_event(each) for each in notifications]
    assert [get_topic(type(each)) for each in mapped] == [each.type for each in ledger.events()]
    assert [app.mapper.to_stored_event(each).state for each in mapped] == [
        each.state for each in notifications
    ]
    (dividend,) = (each for each in mapped if isinstance(each, DividendAnnounced))
    assert (dividend.action.terms.amount, dividend.envelope.command.reason) == (5, "Notice")
    assert copy.deepcopy(dividend).data == dividend.data
    with pytest.raises(AttributeError, match="immutable"):
        dividend.action = None


def test_every_topic_has_a_class():
    assert [topic for topic in event_types() if get_topic(getattr(events, topic)) != topic] == []
    assert issubclass(SplitApplied, ActionAnnounced)


def test_the_repository_folds_an_aggregate_to_any_version(app):
    get, aaa = app.repository.get, aggregate_id("Constituent", "1")
    assert (list(get(aaa).actions), get(aaa).version) == (["D1"], 2)
    assert (get(aaa, version=1).actions, get(aaa, version=1).listing.ticker) == ({}, "AAA")
    assert get(aggregate_id("Index", "T")).compositions[date(2019, 5, 13)].shares == {1: 10}
    # 1000 * 95 / (100 - 5)
    assert get(aggregate_id("TradingDay", DAYS[1])).published["T"]["gross"] == 1000
    with pytest.raises(AggregateNotFoundError):
        get(uuid4())


def test_an_aggregates_commands_check_and_return_events_without_changing_it(app):
    aaa, day = app.repository.get(aggregate_id("Constituent", "1")), date(2019, 5, 15)
    assert aaa.announce_dividend("D2", day, Decimal(2)).stored_as() == "DividendAnnounced"
    assert aaa.announce_dividend("D1", day, Decimal(2)).stored_as() == "ActionAmended"
    assert aaa.apply_split("S", day, Decimal(2), Decimal(1)).stored_as() == "SplitApplied"
    with pytest.raises(Refusal, match="nothing is split"):
        aaa.apply_split("S", day, Decimal(1), Decimal(1))
    assert list(aaa.actions) == ["D1"]


def test_every_stream_of_the_demo_folds(cli, tmp_path):
    assert cli("demo").status == 0
    with Ledger(tmp_path / "demo.db") as ledger:
        app, versions = ledger.application(), {}
        for each in app.recorder.select_notifications(1, 10**6):
            versions[each.originator_id] = each.originator_version
        folded = {id: app.repository.get(id) for id in versions}
    assert {id: each.version for id, each in folded.items()} == versions
    assert {type(each).__name__ for each in folded.values()} >= {
        "Constituent",
        "Index",
        "DerivativeSeries",
        "Segment",
    }


def test_saving_is_refused(app, ledger):
    head, event = ledger.head(), app.mapper.to_domain_event(app.notification_log.select(1, 1)[0])
    for save in (lambda: app.save(event), lambda: app.events.put([event])):
        with pytest.raises(Refusal, match="hash chain"):
            save()
    assert ledger.head() == head


def test_a_follower_goes_on_where_it_stopped(app, ledger):
    seen = []

    class Dividends(Follower):
        topics = (get_topic(DividendAnnounced),)

        def policy(self, event, processing_event):
            seen.append((type(event), event.action.id, event.action.terms.amount))

    follower = Dividends()
    follower.follow(app.name, app.notification_log)
    follower.pull_and_process(app.name)
    ledger.announce_dividend("BBB", DAYS[2], "0.5", id="D2")
    follower.pull_and_process(app.name)
    assert seen == [(DividendAnnounced, "D1", 5), (DividendAnnounced, "D2", Decimal("0.5"))]


def test_a_subscription_gets_what_is_written_later(app, ledger):
    with ApplicationSubscription(app, topics=["DividendAnnounced"]) as subscription:
        assert next(subscription)[0].action.id == "D1"
        receipt = ledger.announce_dividend("BBB", DAYS[2], 1, id="D2")
        event, tracking = next(subscription)
    assert (event.action.id, tracking.notification_id) == ("D2", receipt.position)
    assert list(subscription) == []


def test_the_example_keeps_its_projection(app, db, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["dividends.py", db])
    runpy.run_path(str(Path(__file__).parents[3] / "docs/examples/dividends.py"))
    assert capsys.readouterr().out == "D1 2019-05-14 5\n"


def test_there_is_no_application_without_a_ledger(tmp_path):
    with pytest.raises(MissingLedger):
        Ledger(tmp_path / "none.db").application()
