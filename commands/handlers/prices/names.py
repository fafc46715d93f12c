"""Which security each row of prices is for."""

from collections.abc import Callable, Collection, Mapping
from datetime import date

from commands.handlers.withdrawn_rows import skips_price
from commands.unit_of_work import UnitOfWork
from domain.values import Faults, Refusal, SecurityId, Source

MOST_STRANGERS_NAMED = 10
NamesBeside = Callable[[Collection[str]], Mapping[str, str]]
"""Finds the ticker or name that a file has beside each of some ISINs."""


class PriceNames:
    """A name is looked up once for each time that it changes hands, and a faulty one is reported once."""

    def __init__(self, work: UnitOfWork, faults: Faults) -> None:
        self._work, self._faults = work, faults
        self._holders: dict[str, tuple[str, str, SecurityId]] = {}
        """From which day until which a name is known to mean a security."""
        self._last_asked: tuple[list[str], str, str, tuple[SecurityId, ...]] = ([], "", "", ())
        self._reported: set[str] = set()
        self._strangers: dict[str, str] = {}
        """In the table being read, the names that no security has ever had, each with its fault."""

    def all_known(self, names: list[str], day: str) -> tuple[SecurityId, ...]:
        """Their securities, if `find` has met every name and would have nothing to say. Or else none."""
        asked, since, until, securities = self._last_asked
        if names != asked or not since <= day < until:
            held = list(filter(None, map(self._holders.get, names)))
            if len(held) < len(names):
                return ()
            starts, ends, securities = zip(*held, strict=True)
            since, until = max(starts), min(ends)
            self._last_asked = names, since, until, securities
        return securities if since <= day < until else ()

    def find(self, name: str, day: str, source: Source | None, row: int) -> SecurityId | None:
        held = self._holders.get(name)
        if held and held[0] <= day < held[1]:
            return held[2]
        return None if name in self._strangers else self._look_up(name, date.fromisoformat(day), source, row)

    def report_strangers(
        self, source: Source | None, names_beside: NamesBeside, skip: bool, advise: bool
    ) -> None:
        """At the end of each table."""
        names, self._strangers = self._strangers, {}
        more = len(names) - MOST_STRANGERS_NAMED
        if names and skip:
            first = list(names)[:MOST_STRANGERS_NAMED]
            beside = names_beside(first)
            named = ", ".join(f"{beside[name]} ({name})" if name in beside else name for name in first)
            named += f" and {more:,} more" * (more > 0)
            self._work.warn(f"the prices of unlisted securities are left out: {named}.", source)
        elif names:
            for fault in list(names.values())[:MOST_STRANGERS_NAMED]:
                self._faults.add(fault)
            if advise and len(names) == 1:
                self._faults.add(
                    "If the ledger knows it by another name, give that with --security. If these are an "
                    "index's levels, compare with them: `indexledger reconcile`.",
                    source,
                )
            if advise or more > 0:
                self._faults.add(
                    f"{more:,} more of its securities are not known. "
                    * (more > 0)
                    + "List securities in a securities file, or from Euronext's list with `indexledger "
                    "register-securities`, or from your holdings with `indexledger create-index`. "
                    "--skip-unknown leaves their prices out.",
                    source,
                )

    def _look_up(self, name: str, day: date, source: Source | None, row: int) -> SecurityId | None:
        directory = self._work.book.directory
        try:
            if not name:
                raise Refusal("security is empty, and must be given.")
            constituent = directory.find(name.upper(), day)
        except Refusal as refusal:
            if skips_price(self._work, name.upper(), day, source):
                return None
            fault = f"{place(source, row)}: " * bool(source) + f"on {day}, {refusal}"
            if name and not directory.uses(name.upper()):
                self._strangers[name] = fault
            elif name not in self._reported:
                self._reported.add(name)
                self._faults.add(fault)
            return None
        held = constituent.name_on(day)
        if held.since <= day < held.until:
            self._holders[name] = held.since.isoformat(), held.until.isoformat(), constituent.id
        elif not (constituent.listing.transferred and day < held.since):
            when = (
                f"before its listing on {held.since}"
                if day < held.since
                else f"after it left on {held.until}"
            )
            self._work.warn(f"{held.ticker} has prices {when}. They are kept, and count in no index.", source)
        return constituent.id


def place(source: Source | None, row: int) -> Source | None:
    return source and Source(source.file, source.sha256, row)
