"""Which security a ticker or an ISIN names on a date. Both change, and tickers are reused."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import combinations

from domain.constituent.aggregate import Constituent
from domain.values import Name, NotFound, Refusal, SecurityId


def described(constituent: Constituent, day: date) -> str:
    """Enough to tell it from another with the same ticker or ISIN."""
    held = constituent.name_on(day)
    names = ", ".join(filter(None, (held.ticker, held.isin)))
    return f"{constituent.profile_on(day).name} ({names}, listed on {constituent.listing.listed_on})"


class Constituents(dict[SecurityId, Constituent]):
    """Those that are listed or have been. A withdrawn one is found by its number alone, for the trail."""

    def __init__(self) -> None:
        super().__init__()
        self.withdrawn: dict[SecurityId, Constituent] = {}

    def __missing__(self, security: SecurityId) -> Constituent:
        return self.withdrawn[security]

    def next_id(self) -> SecurityId:
        return len(self) + len(self.withdrawn) + 1


class Directory:
    def __init__(self) -> None:
        self._bearers: defaultdict[str, dict[int, Constituent]] = defaultdict(dict)

    def enter(self, constituent: Constituent, *names: str | None) -> None:
        for name in filter(None, names):
            self._bearers[name][constituent.id] = constituent

    def ever(self, name: str | None) -> Iterable[Constituent]:
        """All that have been given the name, also by a row that was since corrected or withdrawn."""
        return self._bearers[name].values() if name and name in self._bearers else ()

    def namesakes(self, constituent: Constituent) -> list[Constituent]:
        """The others that have been given one of its names."""
        names = (name for held in constituent.names for name in (held.ticker, held.isin))
        others = {each.id: each for name in names for each in self.ever(name) if each is not constituent}
        return list(others.values())

    def uses(self, name: str) -> list[tuple[Constituent, Name]]:
        """Everyone who has borne the name, and when, the earliest first."""
        bearers = (each for each in self.ever(name) if not each.withdrawn)
        uses = [(each, held) for each in bearers for held in each.names if name in (held.ticker, held.isin)]
        return sorted(uses, key=lambda use: use[1].since)

    def first_bearer(self, name: str) -> Constituent:
        bearers = self._bearers[name]
        uses = self.uses(name) if len(bearers) > 1 else []
        return uses[0][0] if uses else next(iter(bearers.values()))

    def holder(self, name: str, day: date) -> Constituent | None:
        holders = [each for each, held in self.uses(name) if held.since <= day < held.until]
        return holders[-1] if holders else None

    def find(self, name: str, day: date, column: str = "security") -> Constituent:
        """Its holder on `day`; failing that, a holder who had left the exchange or was not yet listed."""
        if holder := self.holder(name, day):
            return holder
        uses = self.uses(name)
        if not uses:
            raise NotFound(f'{column} "{name}" is not a known ticker or ISIN. List the security first.')
        ended = [use for use in uses if use[1].until <= day]
        constituent, held = max(ended, key=lambda use: use[1].until) if ended else uses[0]
        now = constituent.name_on(day)
        if name not in (now.ticker, now.isin):
            when = f"until {held.until}" if ended else f"only from {held.since}"
            raise NotFound(
                f'{column} "{name}" names no security on {day}: it was the name of {now.ticker} {when}. '
                "Use the name that held on that date."
            )
        return constituent

    def only(self, name: str, first: date = date.min, last: date = date.max) -> Constituent:
        """The one security that a name can mean in a period."""
        uses = self.uses(name)
        within = [(each, held) for each, held in uses if held.since <= last and first < held.until]
        if len(bearers := dict(within)) > 1:
            named = " and ".join(described(each, held.since) for each, held in bearers.items())
            raise Refusal(
                f'security "{name}" could mean {named}. Name one by its ISIN, or by dates on which '
                "only it had that name."
            )
        return within[0][0] if within else self.find(name, first)

    def clashes(self, constituents: Iterable[Constituent]) -> Iterator[str]:
        names = {name for each in constituents for held in each.names for name in (held.ticker, held.isin)}
        for name in sorted(filter(None, names)):
            for (one, first), (other, second) in combinations(self.uses(name), 2):
                if one is not other and second.since < min(first.until, second.until):
                    source = other.named_by.get(second.since)
                    yield (f"{source}: " if source else "") + (
                        f'"{name}" would name two securities on {second.since}: '
                        f"{one.profile_on(second.since).name} (since {first.since}) and "
                        f"{other.profile_on(second.since).name}. If the first gave the name up, import its "
                        "rename or delisting too. If it never had it, correct or clear it there. Only if "
                        "they are the same security, correct its listing with --correct."
                    )
