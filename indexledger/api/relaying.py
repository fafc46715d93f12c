"""Sending the feed on to a broker or a webhook. No route offers it: a request must not choose an address."""

from contextlib import closing
from os import PathLike
from pathlib import Path

import sqlalchemy as sa

from domain.values import Refusal
from indexledger.api.subscriptions import PAGE, Subscriptions
from infrastructure.logs import logger
from infrastructure.relay.addresses import target_at
from infrastructure.relay.messages import Start
from infrastructure.relay.running import Relay, Relayed
from projections.feed.reading import checked
from projections.feed.topics import TABLES, Names, select
from projections.tables import commands

ATTEMPTS_WITH_A_TIMEOUT = 5


class Relaying(Subscriptions):
    def relay(
        self,
        to: str | None = None,
        *,
        cursor: str | int | None = None,
        topic: Names = None,
        index: Names = None,
        security: Names = None,
        stream: str | None = None,
        state: str | PathLike[str] | None = None,
        timeout: float | None = None,
        attempts: int | None = None,
    ) -> Relayed:
        """Send the feed, as CloudEvents, to NATS JetStream or to a signed webhook.

        It goes on where it stopped. `cursor` is only for a target that has had nothing yet.
        """
        if attempts is not None and attempts < 1:
            raise Refusal(f"attempts {attempts} must be at least 1.")
        with self._view() as view:
            first, chosen = str(checked(view, cursor)), select(view, topic, index, security, TABLES)
        named = {"topics": sorted(chosen.topics) if topic else ["all"], **chosen.filters}
        selection = " ".join(f"{name}={','.join(map(str, sorted(each)))}" for name, each in named.items())
        start = Start(first, cursor not in (None, "now"), selection)
        with closing(target_at(to, stream, Path(state) if state else None, self._settings)) as target:
            relay = Relay(
                target,
                start,
                self._source,
                lambda after: self._feed(after, chosen, PAGE),
                self._watcher,
                logger(self._settings).warning,
            )
            return relay.run(timeout, attempts or (None if timeout is None else ATTEMPTS_WITH_A_TIMEOUT))

    def _source(self) -> str:
        """The start of the first event's hash, which a restored copy shares and no other ledger does."""
        with self._view() as view:
            first = view.connection.scalar(sa.select(sa.func.min(commands.c.first_position))) or 0
            return f"urn:indexledger:{(view.log.hash_at(first) or '')[:16]}"
