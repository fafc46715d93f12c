"""What the facts so far call for in a series, also on days that are not yet closed."""

from datetime import date

from domain.contracts.facts import ContractFacts
from domain.contracts.life import Life
from domain.derivative_series.aggregate import DerivativeSeries
from domain.values import LAST_YEAR


def whole_life(series: DerivativeSeries, market: ContractFacts) -> Life:
    """On the VWAPs that it has been adjusted on."""
    taken = {(v.security, v.day, v.ex_date): v.value for each in series.history() for v in each.vwaps}
    return Life(series.id, series.listing, market, lambda *key: taken.get(key)).through(
        date(LAST_YEAR, 12, 31)
    )


def foresee(series: DerivativeSeries, market: ContractFacts) -> DerivativeSeries:
    """A copy that has every adjustment."""
    copy = DerivativeSeries(series.id, series.listing)
    copy.trades = series.trades
    copy.adjustments = {decision.slot: decision for decision in whole_life(series, market).decisions}
    return copy
