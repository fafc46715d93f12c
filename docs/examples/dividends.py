"""Keeps a projection of its own, the dividends as announced: `python dividends.py demo.db`."""

import sys

from eventsourcing.dispatch import singledispatchmethod
from eventsourcing.popo import POPOTrackingRecorder
from eventsourcing.projection import Projection, ProjectionRunner

from indexledger import Ledger
from indexledger.events import DividendAnnounced


class Dividends(POPOTrackingRecorder):
    def __init__(self):
        super().__init__()
        self.announced = []


class DividendProjection(Projection[Dividends]):
    @singledispatchmethod
    def process_event(self, event, tracking):
        self.view.insert_tracking(tracking)

    @process_event.register
    def _(self, event: DividendAnnounced, tracking):
        self.view.announced.append((event.action.id, event.action.ex_date, event.action.terms.amount))
        self.view.insert_tracking(tracking)


with Ledger(sys.argv[1]) as ledger:
    log = type(ledger.application())
    with ProjectionRunner(
        application_class=log, projection_class=DividendProjection, view_class=Dividends
    ) as runner:
        runner.wait(ledger.head().position, timeout=60)
        for row in runner.view.announced:
            print(*row)
