"""The next composition that is decided or given, at the last closes and in the shares of that close."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.calculation.days import ClosedDay
from domain.calculation.holdings import share_ratio
from domain.calculation.opening import Effect
from domain.calculation.state import Holding, State
from domain.values import DAY, ONE, ZERO, Amounts, Refusal, SecurityId, tidy
from projections.queries.figures.described import Description, descriptions, free_floats_of
from projections.queries.schedule.ahead import days_ahead, uncapped_note
from projections.queries.schedule.decided import Decided, decided
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class ProFormaMember:
    effective_date: dt.date
    ticker: str
    isin: str | None
    name: str
    shares: Decimal
    """Before any split or issue between the last close and that date."""
    price: Decimal | None
    """The last close. None if it has none yet."""
    weight: Decimal | None
    change: Literal["kept", "added", "removed"]
    shares_now: Decimal
    capping_factor: Decimal | None
    free_float: Decimal
    gics: str | None
    cause: str
    provisional: bool
    """Its capping is still to be decided, or a fact is missing or at fault. The notes say which."""


Changes = Mapping[tuple[str, dt.date], list[Decided]]
"""By index and effective date."""


def changes_of_shares(coming: list[Decided]) -> Changes:
    found = defaultdict(list)
    for each in coming:
        if each.moves_shares:
            found[each.subject, each.date].append(each)
    return dict(found)


def pro_forma(view: View, code: str, day: dt.date | None = None) -> Answer[ProFormaMember]:
    code, last = view.definition(code).index_code, view.closed_day(None)
    changes = changes_of_shares([each for each in decided(view.book) if each.subject == code])
    dates = [effective for _, effective in changes]
    if day and day not in dates:
        others = f" It has one for {', '.join(map(str, dates))}." if dates else ""
        raise Refusal(f"{code} has no coming composition for {day}.{others}")
    if not dates:
        view.notes.append(f"No composition is decided or given for {code} after {last}.")
        return view.answer(ProFormaMember, ())
    day = day or dates[0]
    if later := [str(each) for each in dates if each > day]:
        view.notes.append(f"{code} changes again on {', '.join(later)}. Name such a date to see it.")
    rows = pro_formas(view, view.state_before(last + DAY), {(code, day): changes[code, day]})
    return view.answer(ProFormaMember, [member for _, member in rows])


class _Close(NamedTuple):
    date: dt.date
    weighted: set[tuple[str, dt.date]]
    """The reviews that have had their equal weights."""
    prices: Amounts
    shares: dict[str, Amounts]
    described: dict[SecurityId, Description]
    effects_since: defaultdict[SecurityId, list[Effect]]


def pro_formas(view: View, state: State, changes: Changes) -> Iterator[tuple[str, ProFormaMember]]:
    """One run of the calculation serves them all. It uses up `state`."""
    assert state.day
    held = {code: dict(each.basket.shares) for code, each in state.indices.items()}
    weighted = {
        (code, effective)
        for code, each in state.indices.items()
        for effective, pending in each.pending.items()
        if pending.weighted
    }
    close = _Close(
        state.day, weighted, dict(state.market.prices), held, descriptions(view, state.day), defaultdict(list)
    )
    sound = True
    for day, _ in days_ahead(view, state, {effective for _, effective in changes}):
        for security, effect in day.opening.effects.items():
            close.effects_since[security].append(effect)
        view.notes += [f"{day.date} cannot open yet: {fault}" for fault in day.opening.faults]
        sound = sound and not day.opening.faults
        for code in sorted(day.indices):
            if causes := changes.get((code, day.date)):
                yield from ((code, member) for member in _members(view, code, day, close, causes, sound))


def _members(
    view: View, code: str, day: ClosedDay, close: _Close, causes: list[Decided], sound: bool
) -> list[ProFormaMember]:
    index, now, kinds = day.indices[code], close.shares.get(code, {}), {each.kind for each in causes}
    coming = {security: index.state.basket[security] for security in index.state.basket.shares}
    if given := day.book.composition(index.index, day.date):  # The step drops a member that has no price.
        unpriced = given.shares.keys() - day.start.keys() - day.state.market.gone.keys()
        for security in unpriced - coming.keys():
            q = ZERO if given.by_weight else given.shares[security]
            coming[security] = Holding(q, q)
    for security in coming.keys() & close.effects_since.keys():
        for effect in close.effects_since[security]:
            ratio = (
                effect.split if index.rules.weighting.rule == "price" else share_ratio(effect, index.rules)
            )
            coming[security] = coming[security].scaled(ratio.inverse())
    priced = coming.keys() & close.prices.keys()
    values = {s: coming[s].shares * close.prices[s] for s in sorted(priced) if s not in index.excluded}
    total, free_float = sum(values.values(), ZERO), free_floats_of(view, code, day.date)

    said = [uncapped_note(view, code, day.date, "capping" in kinds or not kinds & {"review", "composition"})]
    by_weight = given.by_weight if given else False
    by_weight |= index.rules.weighting.rule == "equal" and bool(kinds & {"review", "composition"})
    if (
        by_weight
        and day.book.calendar.shift(close.date, 1) < day.date
        and (given or (code, day.date) not in close.weighted)
    ):
        said.append(f"The shares of {code} for {day.date} follow from its weights at prices still to come.")
    if missing := sorted(close.described[security].ticker for security in coming.keys() - priced):
        said.append(
            f"The weights of {code} for {day.date} leave out {', '.join(missing)}, with no close yet."
        )
    view.notes += filter(None, said)

    rows = []
    for security in {*coming, *now}:
        about, holding, price = close.described[security], coming.get(security), close.prices.get(security)
        weight = tidy(values[security] / total) if values.get(security) else ZERO
        rows.append(
            ProFormaMember(
                effective_date=day.date,
                ticker=about.ticker,
                isin=about.isin,
                name=about.name,
                shares=tidy(holding.shares) if holding else ZERO,
                price=None if price is None else tidy(price),
                weight=None if price is None else weight,
                change="removed" if holding is None else "kept" if security in now else "added",
                shares_now=tidy(now.get(security, ZERO)),
                capping_factor=holding
                and (tidy(holding.shares / holding.uncapped) if holding.shares else ONE),
                free_float=free_float(security, about),
                gics=about.gics,
                cause="; ".join(each.what for each in causes),
                provisional=any(said) or not sound,
            )
        )
    return sorted(rows, key=lambda row: (row.change == "removed", -(row.weight or ZERO), row.ticker))
