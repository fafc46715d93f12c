"""Editions of the calculation, and every behaviour that a later edition has mended.

A ledger is replayed under the edition that its log names, so that a release never rewrites what an older one
published. Code asks `book.keeps(Old.SOMETHING)` where the two ways part, and nowhere compares numbers.
"""

from enum import Enum, unique

from domain.values import StorageError

NEWEST = 2


def require_known(edition: int) -> int:
    if edition > NEWEST:
        raise StorageError(
            f"This ledger follows edition {edition} of the calculation, which a newer release of indexledger "
            f"brought. This one knows editions up to {NEWEST}. Upgrade to read it."
        )
    return edition


@unique
class Old(Enum):
    """Each has the edition that mended it, and what was wrong, in words for the ledger's users."""

    def __init__(self, mended_in: int, reason: str) -> None:
        self.mended_in, self.reason = mended_in, reason

    # Index figures
    CHILD_WITHOUT_ITS_PARENT = (
        2,
        "A direct spin-off's child entered or left at 0 where no fall of its parent offset that, or stayed "
        "although the index does not take its kind.",
    )
    CHILD_UNCAPPED = (
        2,
        "A spin-off that a standing capping did not know got a factor of 1, not its parent's.",
    )
    STALE_PRICES = (
        2,
        "A share that did not trade after a tender offer or a direct spin-off still counted at the price "
        "from before it.",
    )
    ANY_ACQUIRER = (
        2,
        "A merger brought in the excluded issuer or, by the divisor method, an ineligible kind.",
    )
    PARENT_NOT_FOLLOWED = (
        2,
        "An index that follows its parent could start with, or keep, what the parent did not hold.",
    )
    LISTED_BEFORE_THE_BASE_DATE = (
        2,
        "A daily index started without the shares that were listed on its base date.",
    )
    EXCLUDED_DIVIDEND_LOST = (
        2,
        "The dividend of a share that was excluded for a demerger did not reach OBX.",
    )

    # Reviews, cappings and segments
    EXCLUSION_BY_PRESENT_NAME = (
        2,
        "An excluded issuer was looked up anew at each review, so a new name or a reused ticker misled it.",
    )
    TREASURY_ONLY_FROM_THE_LIST = (
        2,
        "Treasury shares counted as free float unless the list of shareholders repeated them.",
    )
    COMPOSITION_ON_THE_WRONG_BASE = (
        2,
        "The capping of a coming composition or entry misjudged the actions until then, such as a rights "
        "issue in another currency.",
    )
    ACCEPTANCE_OF_WORDS = (
        2,
        "An accepted open item on a review or a capping also hid a later difference in other figures.",
    )
    SEGMENTS_WITHOUT_CAUSE = (
        2,
        "A share assigned as it left OBX changed segment at its next change of shares, and a revision with "
        "no day to measure ended the assignments.",
    )

    # Series and contracts
    MONEY_RESTATED_SILENTLY = (2, "A correction changed amounts that had been paid, with no open item.")
    LOTS_ADJUSTED_ONE_BY_ONE = (
        2,
        "An adjustment changed the gain on a closed forward, and rounded lots in the order of their rows.",
    )
    BINARY_PAYOUT_ROUNDED = (2, "A binary holding's payout changed when its number of contracts was rounded.")
    POSTPONED_SHARES_MISS_SPLITS = (2, "A postponed delivery did not follow splits and bonus issues.")
    RULINGS_ANSWER_EVERYTHING = (
        2,
        "A ruling took the place of adjustments that it was not about, or never saw.",
    )
    SERIES_IGNORE_REBASING = (2, "The series on a rebased index were settled in their old terms.")
    DEMERGER_LEFT_IN_THE_PRICE = (
        2,
        "A rights issue was adjusted for on the price before that day's demerger.",
    )
    CLOSE_OUT_MISSES_DIVIDENDS = (2, "A close-out passed over the dividends that were recorded.")
    MARKED_WHILE_WAITING = (
        2,
        "A future that waited for its adjustment was marked to market in its old terms.",
    )
