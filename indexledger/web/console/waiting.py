"""What waits for a person: open items to accept, and proposals to approve or reject."""

from fastapi import Response

from commands.handlers.closing import AcceptOpenItem
from domain.values import Refusal
from indexledger.web.console.changing import Change, carry_out, filled_in, outcome, write_options
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.visit import Visit, whole_number

HOME, PART = "/open-items", "Open items"


def waiting(visit: Visit) -> Response:
    ledger, known_at = visit.ledger, visit.known_at
    return render(
        visit,
        "waiting",
        items=ledger.open_items(known_at=known_at),
        proposals=ledger.proposals(everything=True, known_at=known_at),
        approvals_on=ledger.approvals_on(known_at=known_at),
    )


def _proposal(id: str) -> int:
    if not (number := whole_number(id, "The proposal")):
        raise Refusal("Proposals are numbered from 1.")
    return number


def accept(visit: Visit, id: str) -> Response:
    if not id.isalnum():
        raise Refusal(f'"{id[:80]}" is not the id of an open item.')
    receipt = visit.ledger.execute(AcceptOpenItem(id=id), **write_options(visit))
    return outcome(visit, f"Open item {id} is accepted", receipt, PART)


def approve(visit: Visit, id: str) -> Response:
    options, number = write_options(visit), _proposal(id)
    change = Change(
        heading=f"What proposal {id} would change",
        done=f"Proposal {id} is approved",
        button="Approve",
        write=lambda ledger, dry_run: ledger.approve(number, **(options | {"dry_run": dry_run})),
        fields=filled_in(visit),
        part=PART,
    )
    if "preview" in visit.form or "previewed_at" in visit.form:
        return carry_out(visit, change)
    return outcome(visit, change.done, change.write(visit.ledger, False), PART)


def reject(visit: Visit, id: str) -> Response:
    receipt = visit.ledger.reject(_proposal(id), **write_options(visit))
    return outcome(visit, f"Proposal {id} is rejected", receipt, PART)


PAGES = (
    Page(HOME, waiting),
    Page("/open-items/{id}/accept", accept, "operator", HOME, "writes"),
    Page("/proposals/{id}/approve", approve, "approver", HOME, "writes"),
    Page("/proposals/{id}/reject", reject, "approver", HOME, "writes"),
)
