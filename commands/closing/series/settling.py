"""Settles a series that has expired, and holds its settlement against corrected facts."""

from collections.abc import Iterator
from datetime import date

from commands.closing.series.concerns import Concern
from commands.unit_of_work import UnitOfWork
from domain.contracts.expiry import is_closed_out, settlement
from domain.contracts.facts import ContractFacts
from domain.contracts.underlyings import underlying_name
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.decisions import SeriesSettled
from domain.derivative_series.steps import Blocked

_FIX = "Give what is missing, or rule on it: `set-expiry-fixing`, `move-expiry` or `close-out`."
_VALUE = "Repeat `close-out` with --correct and --default-volatility, or use `end-series` for this series."


def settle(
    work: UnitOfWork, series: DerivativeSeries, market: ContractFacts, last: date
) -> Iterator[Concern]:
    """Where nobody holds it, no money waits for the fixing or has moved on it, so a warning is enough."""
    old, new, terms = series.settled, None, series.terms_on(date.max)
    day, is_held = terms.expiry, work.book.derivatives.is_held(series)
    if (work.book.first_day or date.max) <= day <= last and not terms.awaits_ruling:
        try:
            new = settlement(series, market)
        except Blocked as lack:
            if (closed_out := is_closed_out(series, market)) or is_held:
                advice = _VALUE if closed_out else _FIX
                yield day, f"It has expired and cannot be settled, as {lack}. {advice}"
            else:
                work.warn(f"Series that nobody holds have expired on {day} unsettled, as {lack}. {_FIX}")
    if new == old:
        return
    if is_held and old and new and _only_prices_differ(old, new) and not work.redecide(series.name, day):
        if old.price() != new.price():
            said = f"it would have been settled {new.outcome()}, and not {old.outcome()}"
            yield day, f"On the facts now known, {said}. It stands as it is until `redecide --from {day}`."
        return
    if event := new or (old and old.withdrawal()):
        work.record(event)
    if old and not (new and _pays_alike(old, new)):
        if is_held:
            work.warn(f"{series.name} was settled on {old.day}, and that has now changed. See `settlements`.")
        else:
            name = underlying_name(work.book, old.terms.underlying, old.day)
            work.warn(f"The settlement of series on {name} on {old.day} has changed. See `expiry-fixings`.")


def _only_prices_differ(old: SeriesSettled, new: SeriesSettled) -> bool:
    """Money has moved on a fixing, so a corrected price does not replace it. New terms or rulings do."""
    same_basis = (old.terms, old.ruling, old.suspended) == (new.terms, new.ruling, new.suspended)
    return same_basis and old.set_prices == new.set_prices


def _pays_alike(old: SeriesSettled, new: SeriesSettled) -> bool:
    return (old.terms, old.price(), old.suspended) == (new.terms, new.price(), new.suspended)
