"""The events that are no facts, and so are never reversed themselves."""

from collections.abc import Set

FOLLOW_FROM_FACTS = {
    "AmountsSettled",
    "ExerciseBanned",
    "ExpiryMoved",
    "CloseWithdrawn",
    "CommandReversed",
    "DayClosed",
    "ProposalApproved",
    "ReviewHeld",
    "SegmentMembersAdmitted",
    "SegmentMembersLeft",
    "SegmentsRevised",
    "SeriesAdjusted",
    "SeriesAdjustmentBlocked",
    "SeriesDecisionWithdrawn",
    "SeriesLeftUnchanged",
    "SeriesRenamed",
    "SeriesSettled",
    "TradedTermsNoted",
    "TradingDaysRecorded",
}
"""The ledger records these by itself. When a fact goes, they follow or stand as after any correction."""

_TAPE = (
    "A tape is the record of what was received and published. Correct a message with a later one, and the "
    "day's prices with `import --correct` or `withdraw-prices`."
)
FINAL = {
    "ApprovalsSwitched": "Switch approvals on or off with `set-approvals`.",
    "EditionAdopted": "A ledger does not go back to an older edition of the calculation.",
    "IntradayLevelsPublished": _TAPE,
    "MarketSet": "Every figure rests on the market. Correct it with `init --correct`, or start a new ledger.",
    "ProposalRejected": "Make the proposal anew.",
    "TapeEnded": _TAPE,
    "TapeRecorded": _TAPE,
}
"""A command with one of these is not reversed. Each says what to do instead."""
NOT_YET_FACTS = {"ChangeProposed": "A proposal that still waits is withdrawn with `reject`."}


def why_final(topics: Set[str], binding: bool = False) -> str | None:
    """With `binding`, only what stops the other facts of a command from being reversed too."""
    decided = {"DecisionWithdrawn": "Decisions are taken again with `redecide`."}
    reasons = FINAL if binding else FINAL | NOT_YET_FACTS | decided
    return next((why for topic, why in reasons.items() if topic in topics), None)
