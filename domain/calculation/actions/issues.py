"""What splits, bonus issues and rights issues do to the price and the shares (IM 4.3-4.5)."""

from domain.calculation.opening import Opening
from domain.constituent.actions import Action
from domain.constituent.actions.issues import Issue, RightsIssue
from domain.values import Ratio, tidy


def split(terms: Issue, day: Opening, action: Action) -> None:
    effect, ratio = day.effect(action.security), terms.ratio()
    effect.dilute(ratio.inverse())
    effect.split, effect.spread = effect.split.times(ratio), effect.spread.times(ratio)
    day.recount(action.security, day.count(action.security).scaled(ratio))


def issue_rights(terms: RightsIssue, day: Opening, action: Action) -> None:
    effect, ratio = day.effect(action.security), terms.ratio()
    if cum := effect.price:
        price = day.converted_quote(terms.price, action.security)
        if tidy(price) >= tidy(cum):  # CI 5.2: only rights with a positive value adjust anything.
            return
        ex = (cum * terms.old_shares + price * terms.new_shares) / ratio.new
        effect.dilute(Ratio(ex, cum))
    effect.rights, effect.spread = effect.rights.times(ratio), effect.spread.times(ratio)
    day.recount(action.security, day.count(action.security).scaled(ratio))
