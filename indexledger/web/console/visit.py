"""One request for a page: who asks, as of which day, and as known when."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import quote, urlencode

from fastapi import Request

from domain.values import Refusal
from indexledger.api.arguments import as_day
from indexledger.ledger import Ledger
from indexledger.web.access import Caller, ledger_of
from infrastructure.files.reader import Upload
from projections.queries.oversight.as_of import AsOf, as_of_point

TIMES = ("as_of", "known_at")


@dataclass
class Visit:
    request: Request
    path: str
    """The page to come back to. After a form is sent, that is the page which had the form."""
    caller: Caller = field(default_factory=Caller)
    form: Mapping[str, str] = field(default_factory=dict)
    files: list[Upload] = field(default_factory=list)
    when: AsOf | None = None
    """None until both times are read, and so for good if one of them is bad."""

    @cached_property
    def ledger(self) -> Ledger:
        return ledger_of(self.request)

    @cached_property
    def query(self) -> dict[str, str]:
        return {name: text for name, value in self.request.query_params.items() if (text := value.strip())}

    @property
    def as_of(self) -> dt.date | None:
        return as_day(self.query.get("as_of"), "as_of")

    def read_times(self) -> None:
        self.when = self.ledger._ask(self.query.get("known_at"), as_of_point, self.as_of)

    @property
    def known_at(self) -> int | None:
        """Every query of a page is asked at this one position, whatever is written meanwhile."""
        assert self.when
        return self.when.position or None

    @property
    def day(self) -> dt.date:
        """The closed day that the page shows."""
        assert self.when
        if self.when.day is None:
            raise Refusal(self.when.why_no_day or "")
        return self.when.day

    @property
    def any_day(self) -> dt.date | None:
        """For what is known before its day closes, such as listings. By default the last closed day."""
        return self.as_of or (self.when.day if self.when else None)

    @property
    def may_write(self) -> bool:
        return self.caller.has("operator") and bool(self.when and not self.when.in_the_past)

    def url(self, *parts: object, on: dt.date | None = None, **given: object) -> str:
        """A link that keeps both times. A figure of another day, `on`, moves "as of" to that day."""
        times: dict[str, object] = {name: self.query.get(name) for name in TIMES}
        if on and not (self.when and on == self.when.day):
            times["as_of"] = on
        return address(_path(*parts), times | given)

    def here(self, **changed: object) -> str:
        """This page with other parameters. None takes one away."""
        return address(self.path, self.query | changed)

    def plain(self) -> str:
        """This page with nothing chosen but the two times."""
        return address(self.path, {name: self.query.get(name) for name in TIMES})

    def csv(self, *parts: object, **given: object) -> str:
        """The same figures from the API."""
        return address(_path("api", *parts), {**given, "known_at": self.known_at, "format": "csv"})


def _path(*parts: object) -> str:
    return "/" + "/".join(quote(str(part), safe="") for part in parts)


def address(path: str, parameters: Mapping[str, object]) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value is not None})
    return f"{path}?{query}" if query else path


def whole_number(text: str, name: str) -> int:
    if not (text.isdecimal() and len(text) < 19):
        raise Refusal(f'{name} "{text[:80]}" is not a whole number.')
    return int(text)
