"""The shares that a review or a fast entry takes of a security: a count, and a free float factor on it."""

from datetime import date
from decimal import Decimal
from operator import itemgetter

from domain.book import Book
from domain.calculation.opening import Opening
from domain.calculation.state import Count
from domain.constituent.actions.issues import Issue
from domain.constituent.actions.share_counts import Buyback, Recount, TenderOffer
from domain.constituent.aggregate import Constituent
from domain.constituent.free_float import free_float_factor, of_listed_shares, rounded
from domain.editions import Old
from domain.rulebook.model import Rulebook
from domain.values import ONE, ZERO, Facts, SecurityId


def counted_shares(count: Count, rules: Rulebook) -> Decimal:
    """IM 2.1 leaves treasury shares out. CI 4.1 takes all that are listed."""
    return count.outstanding if rules.treasury == "in-free-float" and count.vps is None else count.eligible


def recorded_treasury(constituent: Constituent, day: date, book: Book) -> Decimal | None:
    """The part of its shares in treasury, by its own facts and actions, on a day that need not be closed.

    None if only its list of shareholders counts. A review takes the calculated count instead.
    """
    if book.keeps(Old.TREASURY_ONLY_FROM_THE_LIST):
        return None
    outstanding, treasury = ONE, ZERO
    facts = [(constituent.listing.listed_on, 0, constituent.listing.facts)]
    facts += [(since, 2, each) for since, each in constituent.changes.items()]
    actions = [(action.ex_date, 1, action.terms) for action in constituent.history]
    for since, _, change in sorted([*facts, *actions], key=itemgetter(0, 1)):
        match change if since <= day else None:
            case Facts(shares=shares, treasury_shares=own):
                outstanding, treasury = shares or outstanding, treasury if own is None else own
            case Issue() as issue:
                outstanding, treasury = issue.ratio().of(outstanding), issue.ratio().of(treasury)
            case Buyback(shares=bought):
                treasury += bought
            case Recount(shares=issued):
                outstanding += issued
            case TenderOffer(new_shares=new, old_shares=old):
                treasury += (outstanding - treasury) * new / old
    return treasury / outstanding if ZERO < treasury < outstanding else ZERO


def float_factor(security: SecurityId, rules: Rulebook, day: Opening) -> Decimal:
    count, constituent, rule = day.count(security), day.book.constituents[security], rules.free_float
    treasury = count.treasury / count.outstanding
    if rules.treasury == "in-free-float" and count.vps is None:
        return rounded(of_listed_shares(constituent, day.date, rule, treasury), rule)
    recorded = None if day.book.keeps(Old.TREASURY_ONLY_FROM_THE_LIST) else treasury
    return free_float_factor(constituent, day.date, rule, recorded)
