"""One company's securities over time. Its name, and theirs, may change and be taken over by others."""

from collections.abc import Callable, Collection
from datetime import date

from domain.constituent.aggregate import Constituent
from domain.values import SecurityId


def of_the_company(
    name: str,
    named_on: date,
    day: date,
    constituents: Collection[Constituent],
    issuer: Callable[[SecurityId, date], str],
) -> set[SecurityId]:
    """The securities on `day` of the issuer that had `name` on `named_on`, or that first took it later."""
    own: set[SecurityId] = set()
    for each in sorted(constituents, key=lambda each: each.listing.listed_on):
        since = max(named_on, each.listing.listed_on)
        names = {issuer(security, since) for security in own} or {name}
        if issuer(each.id, since) in names:
            own.add(each.id)
    names = {issuer(security, day) for security in own}
    return {each.id for each in constituents if issuer(each.id, day) in names}
