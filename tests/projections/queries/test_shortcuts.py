"""Each quick way of reading is held against the plain way."""

import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import pytest

from domain.values import VARIANTS, published
from indexledger import Ledger, Refusal
from projections.book_loader import BookLoader
from projections.queries.audit import explain
from tests.eventful import eventful
from tests.infrastructure.store.test_verify_since import heads
from tests.simulation.history import History


def test_a_frame_of_weights_has_the_rows_of_the_exact_weights(ledger):
    eventful(ledger)
    for code in (each.code for each in ledger.indices()):
        for by in ("member", "sector"):
            exact, quick = (
                ledger.weights(code, by=by).to_arrow(),
                ledger.weights_frame(code, by=by).to_arrow(),
            )
            assert quick.schema == exact.schema
            assert quick.drop_columns("weight") == exact.drop_columns("weight")
            assert quick["weight"].to_pylist() == pytest.approx(exact["weight"].to_pylist(), rel=1e-14, abs=0)
    with pytest.raises(Refusal, match="For exact numbers, use `weights`"):
        ledger.weights_frame(code).to_pandas(exact=True)


def test_restatements_are_what_comparing_every_level_at_every_position_gives(ledger):
    History(ledger, seed=4, days=8).run()
    first, last_changed, before, count = {}, {}, {}, 0
    for position in heads(ledger):
        now = defaultdict(lambda: None)
        for index in ledger.indices(known_at=position):
            for variant in (each for each in VARIANTS if each in index.variants):
                for row in ledger.levels(index.code, variant, known_at=position):
                    now[row.date, index.code, variant] = published(row.level)
        first = dict(now) | first
        last_changed |= {key: position for key in first if now[key] != before.get(key)}
        before = dict(now)
        expected = {key: (was, now[key], last_changed[key]) for key, was in first.items() if was != now[key]}
        found = ledger.restatements(known_at=position)
        assert {(r.date, r.index, r.variant): (r.first_published, r.level, r.restated_by) for r in found} == (
            expected
        )
        count += len(found)
    assert count > 10


def test_an_explanation_needs_no_index_but_its_own_and_its_parents(demo, monkeypatch):
    asked = [(each.code, row.date) for each in demo.indices()[::3] for row in demo.levels(each.code)[::23]]
    quick = [demo.explain(*each) for each in asked]
    monkeypatch.setattr(explain, "indices_before", lambda view, day, _: (view.book, view.state_before(day)))
    assert len(asked) > 10
    assert [demo.explain(*each) for each in asked] == quick


def questions(ledger):
    code, day = ledger.indices()[0].code, ledger.status().last_closed
    return [
        ledger.check,
        ledger.upcoming,
        ledger.securities,
        ledger.series,
        ledger.status,
        lambda: ledger.published_set().files,
        lambda: ledger.explain(code, day),
        lambda: ledger.attribution(code),
        lambda: ledger.weights(code),
    ]


def test_queries_that_share_a_book_answer_as_with_a_book_of_their_own(ledger, monkeypatch):
    eventful(ledger)
    asked, interval = questions(ledger) * 2, sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    try:
        with ThreadPoolExecutor(4) as threads:
            shared = list(threads.map(lambda ask: ask(), asked))
    finally:
        sys.setswitchinterval(interval)
    monkeypatch.setattr(BookLoader, "to_read", BookLoader.load)
    assert [ask() for ask in questions(ledger)] * 2 == shared


def test_a_shared_book_follows_what_another_program_writes(ledger, db):
    eventful(ledger)
    before, position = ledger.actions(), ledger.head().position
    with Ledger(db, actor="other") as other:
        other.announce_dividend(before[0].ticker, "2019-06-20", "0.01")
    assert len(ledger.actions()) == len(before) + 1
    assert ledger.actions(known_at=position) == before


def test_indices_in_one_replay_perform_as_each_does_alone(demo):
    codes = [each.code for each in demo.indices()[::9]]
    together = demo.performance(codes)
    assert any(row.turnover for row in together)
    assert together == [demo.performance(code)[0] for code in codes]
