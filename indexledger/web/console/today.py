"""The day's work on one page, and all that is decided and not yet in force."""

from fastapi import Response

from domain.values import Refusal
from indexledger.web.console.changing import TODAY
from indexledger.web.console.forms import FORMS, title_of
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.visit import Visit, address
from projections.queries.oversight.outlook import outlook
from projections.queries.schedule.decided import Decided, decided
from projections.view import View


def _decided(view: View) -> list[Decided]:
    return decided(view.book) if view.last_closed else []


def to_come(visit: Visit) -> list[Decided]:
    """Nothing for a page that shows an earlier day, since the ledger looks ahead from its last close."""
    assert visit.when
    if visit.when.day != visit.when.last_closed:
        return []
    return visit.ledger._ask(visit.known_at, _decided)


def today(visit: Visit) -> Response:
    assert visit.when
    ledger, known_at, last = visit.ledger, visit.known_at, visit.when.last_closed
    ahead = ledger._ask(known_at, outlook)
    actions = ledger.actions(start=ahead.next_to_close, known_at=known_at)
    return render(
        visit,
        "today",
        ahead=ahead,
        state=ledger.status(known_at=known_at) if not ahead.next_to_close else None,
        restated=ledger.restatements(None, last, last, known_at=known_at) if last else [],
        published=address("/api/published", {"date": last, "known_at": known_at}),
        proposals=ledger.proposals(known_at=known_at),
        items=ledger.open_items(known_at=known_at),
        approvals_on=ledger.approvals_on(known_at=known_at),
        decided=ledger._ask(known_at, _decided),
        actions=[row for row in actions if row.status == "waiting"],
    )


def forms(visit: Visit) -> Response:
    groups: dict[str, dict[str, str]] = {}
    for name, spec in FORMS.items():
        if spec.heading:
            groups.setdefault(spec.heading.value, {})[name] = (
                title_of(spec).removeprefix("Record: ").removeprefix("Record the ")
            )
    return render(visit, "forms", groups=groups)


def coming(visit: Visit) -> Response:
    ledger, known_at = visit.ledger, visit.known_at
    effects = ledger.upcoming(known_at=known_at)
    return render(visit, "coming", decided=ledger._ask(known_at, _decided), effects=effects)


def next_composition(visit: Visit, code: str) -> Response:
    ledger, known_at = visit.ledger, visit.known_at
    members = ledger.pro_forma(code, visit.query.get("effective"), known_at=known_at)
    code = code.strip().upper()
    try:
        opening = ledger.composition(code, at="open", known_at=known_at)
        rows, notes = list(opening), opening.notes
    except Refusal as refusal:  # A missing rate, or a base date that is still to come.
        rows, notes = [], (str(refusal),)
    own = [each for each in ledger._ask(known_at, _decided) if each.subject == code]
    return render(
        visit, "next_composition", code=code, members=members, opening=rows, notes=notes, decided=own
    )


PAGES = (
    Page(TODAY, today),
    Page("/record", forms, "operator"),
    Page("/coming", coming),
    Page("/coming/{code:path}", next_composition),
)
