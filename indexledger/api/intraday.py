"""Indicative levels through the day."""

import datetime as dt
import re
from typing import Annotated

from domain.values import Refusal
from indexledger.api.arguments import AnyCode, AnyVariant, Day, as_day
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading, Option, query
from projections.known_at import KnownAt
from projections.queries.figures import intraday as queries
from projections.queries.figures import tape_replay
from projections.queries.figures.intraday import IntradayLevel
from projections.queries.figures.tape_replay import ReplayedLevel
from projections.view import Answer, View


class Intraday(LedgerBase):
    @query("intraday", Heading.INTRADAY)
    def intraday(
        self,
        code: AnyCode = None,
        date: Annotated[Day | None, Option("The day. Default: that of the latest tape.")] = None,
        variant: AnyVariant = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[IntradayLevel]:
        """An index's indicative levels through a day. With no code, the latest level of every index."""
        return self._ask(known_at, queries.intraday, code, as_day(date), variant)

    def intraday_since(
        self, after: int, code: str | None = None, *, known_at: KnownAt = None
    ) -> Answer[IntradayLevel]:
        """Every indicative level published after a position, in all variants and in the order of the log."""
        return self._ask(known_at, queries.intraday_since, after, code)

    @query("replay-tape")
    def replay_tape(
        self,
        code: AnyCode = None,
        date: Annotated[Day | None, Option("The day. Default: that of the latest tape.")] = None,
        at: dt.time | str | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[ReplayedLevel]:
        """Calculate indicative levels again from the recorded tape, on the facts that were known then."""
        with self._view(known_at) as view:
            return tape_replay.replay_tape(
                view,
                lambda position: View(view.connection, self._loader, position),
                code,
                as_day(date),
                _time(at),
            )


def _time(given: dt.time | str | None) -> dt.time | None:
    try:
        time = (
            dt.time.fromisoformat(re.sub(r"^(?=\d:)", "0", given.strip()))
            if isinstance(given, str)
            else given
        )
        if time is None or time.tzinfo is None:
            return time
    except ValueError:
        pass
    raise Refusal(f'"{given}" is not a time on the exchange\'s clock. Write it as 09:30:15.')
