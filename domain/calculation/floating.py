"""The shares that a review or a fast entry takes of a security: a count, and a free float factor on it."""

from decimal import Decimal

from domain.calculation.opening import Opening
from domain.calculation.state import Count
from domain.constituent.free_float import measured_free_float, of_listed_shares, rounded
from domain.editions import Old
from domain.rulebook.model import Rulebook
from domain.values import SecurityId


def counted_shares(count: Count, rules: Rulebook) -> Decimal:
    """IM 2.1 leaves treasury shares out. CI 4.1 takes all that are listed."""
    return count.outstanding if rules.treasury == "in-free-float" and count.vps is None else count.eligible


def float_factor(security: SecurityId, rules: Rulebook, day: Opening) -> Decimal:
    count, constituent, rule = day.count(security), day.book.constituents[security], rules.free_float
    treasury = count.treasury / count.outstanding
    if rules.treasury == "in-free-float" and count.vps is None:
        return rounded(of_listed_shares(constituent, day.date, rule, treasury), rule)
    recorded = None if day.book.keeps(Old.TREASURY_ONLY_FROM_THE_LIST) else treasury
    return rounded(measured_free_float(constituent, day.date, rule, recorded), rule)
