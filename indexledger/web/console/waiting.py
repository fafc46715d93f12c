"""What waits for a person: open items to accept, and proposals to approve or reject."""

from fastapi import Response

from commands.handlers.closing import AcceptOpenItem
from commands.receipt import Receipt, WriteOptions
from domain.values import Refusal
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.visit import Visit, whole_number

HOME = "/open-items"


def waiting(visit: Visit) -> Response:
    ledger, known_at = visit.ledger, visit.known_at
    return render(
        visit,
        "waiting",
        items=ledger.open_items(known_at=known_at),
        proposals=ledger.proposals(everything=True, known_at=known_at),
        approvals_on=ledger.approvals_on(known_at=known_at),
    )


def _options(visit: Visit) -> WriteOptions:
    if visit.standing and visit.standing.in_the_past:
        raise Refusal('This page shows the ledger as it was known earlier. Clear "as known at" to decide.')
    return {"actor": visit.caller.actor, "reason": visit.form.get("reason") or None}


def _proposal(id: str) -> int:
    if not (number := whole_number(id, "The proposal")):
        raise Refusal("Proposals are numbered from 1.")
    return number


def _outcome(visit: Visit, done: str, receipt: Receipt) -> Response:
    visit.take_stand()
    return render(visit, "outcome", 202 if receipt.proposal else 200, done=done, receipt=receipt)


def accept(visit: Visit, id: str) -> Response:
    if not id.isalnum():
        raise Refusal(f'"{id[:80]}" is not the id of an open item.')
    receipt = visit.ledger.execute(AcceptOpenItem(id=id), **_options(visit))
    return _outcome(visit, f"Open item {id} is accepted", receipt)


def approve(visit: Visit, id: str) -> Response:
    options = _options(visit)
    options["dry_run"] = preview = "preview" in visit.form
    receipt = visit.ledger.approve(_proposal(id), **options)
    return _outcome(
        visit, f"What proposal {id} would change" if preview else f"Proposal {id} is approved", receipt
    )


def reject(visit: Visit, id: str) -> Response:
    return _outcome(
        visit, f"Proposal {id} is rejected", visit.ledger.reject(_proposal(id), **_options(visit))
    )


PAGES = (
    Page(HOME, waiting),
    Page("/open-items/{id}/accept", accept, "operator", HOME, "writes"),
    Page("/proposals/{id}/approve", approve, "approver", HOME, "writes"),
    Page("/proposals/{id}/reject", reject, "approver", HOME, "writes"),
)
