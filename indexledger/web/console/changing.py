"""Every change is previewed, and then confirmed at the position of its preview."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fastapi import Response
from fastapi.responses import RedirectResponse

from commands.receipt import Receipt, WriteOptions
from domain.values import Refusal
from indexledger.api.commands import CommandSpec
from indexledger.web.console.advice import withdrawal
from indexledger.web.console.forms import command_from, fields_of, form_of, title_of
from indexledger.web.console.previews import LedgerMoved, Write, confirm, preview
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.visit import Visit, address, whole_number
from indexledger.web.problems import status_of
from projections.queries.audit.recorded import RecordedFact, recorded, remedy
from projections.queries.audit.trail import EventFilter, LoggedEvent

TODAY = "/today"
_BUTTONS = ("previewed_at", "edit", "preview")


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    heading: str
    """Of its preview."""
    done: str
    button: str
    write: Write
    fields: Mapping[str, str]
    """The confirmation sends them again."""
    form: Callable[[Refusal | None], Response] | None = None
    """Its form, as it was filled in."""
    part: str = "Today"


def write_options(visit: Visit) -> WriteOptions:
    if visit.when and visit.when.in_the_past:
        raise Refusal('This page shows the ledger as it was known earlier. Clear "as known at" to decide.')
    return {"actor": visit.caller.actor, "reason": visit.form.get("reason") or None}


def filled_in(visit: Visit) -> dict[str, str]:
    return {name: value for name, value in visit.form.items() if value and name not in _BUTTONS}


def carry_out(visit: Visit, change: Change) -> Response:
    """A confirmation that comes too late gets a new preview in its place."""
    if change.form and "edit" in visit.form:
        return change.form(None)
    moved = None
    try:
        if seen := visit.form.get("previewed_at"):
            try:
                receipt = confirm(visit.ledger, change.write, whole_number(seen, "The preview's position"))
                return outcome(visit, change.done, receipt, change.part)
            except LedgerMoved as error:
                moved = str(error)
        found = preview(visit.ledger, change.write)
    except Refusal as refusal:
        refusal = Refusal(moved, *refusal.faults) if moved else refusal
        if change.form is None:
            raise refusal from None
        return change.form(refusal)
    return render(visit, "preview", 409 if moved else 200, change=change, found=found, moved=moved)


def outcome(visit: Visit, done: str, receipt: Receipt, part: str) -> Response:
    visit.query.pop("known_at", None)
    visit.read_times()
    return render(visit, "outcome", 202 if receipt.proposal else 200, done=done, receipt=receipt, part=part)


def _event_at(visit: Visit, position: str) -> LoggedEvent | None:
    """What a position that is to be reversed stands for."""
    if not (position.isdecimal() and len(position) < 19):
        return None
    return next(iter(visit.ledger.events(EventFilter(after=int(position) - 1), limit=1)), None)


def _form(
    visit: Visit,
    spec: CommandSpec,
    values: Mapping[str, str],
    stands: RecordedFact | None,
    refusal: Refusal | None,
) -> Response:
    fields = fields_of(spec)
    if stands and "effective_date" in stands.keys:
        fields = [each for each in fields if each.name not in ("listed_on", "isin", "transferred")]
    elif stands and "listed_on" in stands.keys:
        fields = [each for each in fields if each.name not in ("effective_date", "underlying", "strike")]
    return render(
        visit,
        "form",
        status_of(refusal) if refusal else 200,
        spec=spec,
        title=title_of(spec, bool(stands)),
        fields=fields,
        values=values,
        stands=stands,
        withdrawal=stands and withdrawal(spec, stands.keys),
        reversed=_event_at(visit, values.get("position", "")),
        can_correct=spec.can_correct,
        refusal=refusal and str(refusal),
    )


def form(visit: Visit, name: str) -> Response:
    """If the address names a recorded fact, the form corrects it, and starts with its values."""
    spec = form_of(name)
    stands = visit.ledger._ask(None, recorded, name, visit.query) if spec.can_correct else None
    values = {**stands.values, **visit.query, "amends": "1"} if stands else visit.query
    return _form(visit, spec, values, stands, None)


def record(visit: Visit, name: str) -> Response:
    spec, given, options = form_of(name), filled_in(visit), write_options(visit)
    stands = visit.ledger._ask(None, recorded, name, given) if "amends" in given else None
    options["correct"] = corrects = spec.can_correct and bool(stands or "correct" in given)
    title = title_of(spec, corrects)
    done, button = {
        "close": (f"Closed through {given.get('through')}", "Close and publish"),
        "accept-findings": ("The findings are accepted", "Accept"),
        "reverse": ("The command is reversed", "Reverse it"),
        "redecide": ("It is decided again", "Decide again"),
    }.get(name, ("It is corrected", "Record the correction") if corrects else ("It is recorded", "Record it"))
    change = Change(
        heading=f"Preview: {title[0].lower()}{title[1:]}",
        done=done,
        button=button,
        write=lambda ledger, dry_run: ledger.execute(
            command_from(spec, given, stands), **(options | {"dry_run": dry_run})
        ),
        fields=given,
        form=lambda refusal: _form(visit, spec, given, stands, refusal),
    )
    return carry_out(visit, change)


def correct(visit: Visit, position: str) -> Response:
    at, security = whole_number(position, "The position"), visit.query.get("security")
    name, given = visit.ledger._ask(None, remedy, at, security)
    return RedirectResponse(address("/import" if name == "import" else f"/record/{name}", given), 303)


PAGES = (
    Page("/record/{name}", form, "operator"),
    Page("/record/{name}", record, "operator", TODAY, "writes"),
    Page("/correct/{position}", correct, "operator"),
)
