"""Closing trading days, and settling which findings hold up a close."""

from datetime import date
from typing import Unpack

from commands.closing.restate import DayRefused
from commands.handlers.checking import AcceptFindings, SetClosePolicy, SetThreshold
from commands.handlers.closing import Close
from commands.receipt import CloseStopped, Receipt, WriteOptions
from domain.oversight.checking import ClosePolicy
from domain.trading_day.events import DayClosed
from domain.values import DAY, Refusal
from indexledger.api.arguments import Day, Number, as_day
from indexledger.api.executing import Executing, check_options
from infrastructure.store.precalculating import ahead_of_close
from projections.tables import indices

DAYS_IN_A_BATCH = 1000


class Closing(Executing):
    def close(
        self, through: Day | None = None, *, strict: bool = False, **options: Unpack[WriteOptions]
    ) -> Receipt:
        """Close each trading day not yet closed, by default through the last with prices.

        A long run commits in batches of whole days, and raises `CloseStopped` at a day that it refuses.
        With `strict`, that is also a day with a serious finding which nobody has accepted.
        """
        check_options(options)
        with self._view() as view:
            closed = view.last_closed
            last = as_day(through) or max(view.prices.days(closed or date.min), default=closed)
            done = Receipt("close", view.position, view.last_closed)
            log_end = view.position, view.log.hash_at(view.position)
            levels = len(view.prices.days(closed or date.min, last or date.min)) * len(view.find(indices))
        if last is None:
            raise Refusal("There is nothing to close: the ledger has no prices. Import them first.")
        most_days = None if options.get("dry_run") else DAYS_IN_A_BATCH
        try:
            with ahead_of_close(self._database, log_end, last, levels) as ahead:
                while True:
                    batch = Close(through=last, most_days=most_days, strict=strict).taking(ahead)
                    done = done.followed_by(receipt := self.execute(batch, **options))
                    was_full = most_days and receipt.events.get(DayClosed.topic) == most_days
                    if receipt.repeated or receipt.last_closed == last or not was_full:
                        return done
                    if ahead:
                        ahead.position += sum(receipt.events.values())
        except DayRefused as refusal:
            if view.first_day and refusal.day > view.first_day:
                options["idempotency_key"] = None
                done = done.followed_by(
                    self.execute(Close(through=refusal.day - DAY, strict=strict), **options)
                )
            raise CloseStopped(refusal, done) from None

    def accept_findings(self, *ids: str, date: Day | None = None, **options: Unpack[WriteOptions]) -> Receipt:
        """Accept these findings, or all of one day's. It needs a reason."""
        return self.execute(AcceptFindings(ids=ids, date=date), **options)

    def set_close_policy(self, policy: ClosePolicy, **options: Unpack[WriteOptions]) -> Receipt:
        """With "hold", every close is strict. With approvals on, going back to "warn" is a proposal."""
        return self.execute(SetClosePolicy(policy=policy), **options)

    def set_threshold(self, name: str, value: Number, **options: Unpack[WriteOptions]) -> Receipt:
        """Change one of the thresholds that `check` goes by."""
        return self.execute(SetThreshold(name=name, value=value), **options)
