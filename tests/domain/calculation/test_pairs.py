"""Every pair of actions on one share and one day, with every index adjustment, on the step alone.

AAA closes at 100, and the other shares at 50. Whoever trades does so at the theoretical price, which is
worked out here from the terms. Nobody gains or loses, so no gross level may move.
"""

from datetime import date
from decimal import Decimal as D
from itertools import combinations_with_replacement

import msgspec
import pytest

from domain.book import Book
from domain.calculation.state import State
from domain.calculation.step import step
from domain.constituent.actions import ACTION_TYPES, Action, AnyTerms
from domain.constituent.events import ActionAnnounced, SecurityListed
from domain.index.adjustments import ADJUSTMENT_TYPES, AnyAdjustment
from domain.index.events import IndexAdjusted, IndexDefined, IndexRebalanced
from domain.index.orders import Composition, Definition
from domain.rulebook.model import Rulebook
from domain.trading_day.quotes import Quote, Quotes
from domain.values import Facts, Listing, arithmetic

AAA, BBB, CCC, KID = 1, 2, 3, 4
BASE, EVE, EX, NEXT, LAST = (date(2019, 3, day) for day in range(4, 9))
KID_PRICE, OFFER = D(12), D(200)
RULES = {
    "chain": Rulebook(title=""),
    "divisor": Rulebook(title="", method="divisor", variants=("gross",)),
    "daily": Rulebook(title="", shares="daily"),
}
DIRECT = {"method": "direct", "other": KID, "new_shares": 1, "old_shares": 2}
ACTIONS = {
    **{
        kind: {"amount": 4}
        for kind in ("dividend", "scrip_dividend", "special_dividend", "capital_repayment")
    },
    "split": {"new_shares": 2, "old_shares": 1},
    "bonus_issue": {"new_shares": 1, "old_shares": 4},
    "rights_issue": {"new_shares": 1, "old_shares": 3, "price": 10},
    **{kind: {"shares": 70} for kind in ("placement", "repair_issue", "buyback")},
    "subscription_result": {"shares": -70, "method": "all"},
    "tender_offer": {"new_shares": 1, "old_shares": 10, "price": OFFER},
    "spin_off": DIRECT,
    "spin_off valued": {"method": "valuation", "amount": 9},
    "other_rights": {"method": "fixed_price"},
    "other_rights excluded": {"method": "exclude"},
    "merger": {"other": BBB, "new_shares": 2, "old_shares": 1},
    "merger of CCC": {"other": AAA, "new_shares": 1, "old_shares": 2},
    "face_value_change": {"amount": 1},
    "rename": {"new_ticker": "NEW"},
    "set_factor": {},
    "set_price": {},
    "set_fixing_price": {"price": 1},
    **{kind: {} for kind in ("delisting", "takeover_called_off", "suspension", "resumption")},
    **{kind: {} for kind in ("conditional_ex_date", "condition_resolved")},
    **{kind: {} for kind in ("liquidity_provider_start", "liquidity_provider_end")},
}
BEFORE = {
    "takeover_called_off": "merger",
    "resumption": "suspension",
    "condition_resolved": "conditional_ex_date",
}
ORDERS = {
    "nothing": [],
    "add_member": [(EVE, "remove_member", AAA, {}), (EX, "add_member", AAA, {})],
    "remove_member": [(EX, "remove_member", AAA, {})],
    "set_shares": [(EX, "set_shares", AAA, {"shares": 3000})],
    "suspend_member": [(EX, "suspend_member", AAA, {}), (NEXT, "resume_member", AAA, {})],
    "resume_member": [(EVE, "suspend_member", AAA, {}), (EX, "resume_member", AAA, {})],
    "rebase": [(EX, "rebase", None, {"level": 1000})],
    "set_fixing": [(EX, "set_fixing", None, {"level": 7})],
    "discontinue": [(NEXT, "discontinue", None, {})],
}
WITH_A_CHILD = {
    "parent leaves a day late": [(NEXT, "remove_member", AAA, {})],
    "child leaves": [(EX, "remove_member", KID, {})],
    "child is suspended": [(EX, "suspend_member", KID, {})],
    "child is recounted": [(EX, "set_shares", KID, {"shares": 9000})],
}
COMPOSITIONS = {"new shares": {AAA: 70, BBB: 10}, "without it": {BBB: 10}}


def theory(names):
    """AAA's price after the actions, in the rules' order, and the terms that depend on it."""
    price = start = D(100)  # The start price lacks what has no factor.
    cash = 4 * sum(ACTIONS[name].get("amount") == 4 for name in names)
    price, start = price - cash, start - cash
    for name in sorted(names, key=lambda name: ACTION_TYPES[name.split()[0]].precedence):
        if name == "spin_off valued":
            price, start = price - 9, start - 9
        elif name.startswith(("spin_off", "other_rights")):
            price -= KID_PRICE / 2
        elif name in ("split", "bonus_issue"):
            by = 2 if name == "split" else D("1.25")
            price, start = price / by, start / by
        elif name == "rights_issue":
            price, start = (3 * price + 10) / 4, (3 * start + 10) / 4
        elif name == "tender_offer":
            price = (price - OFFER / 10) / D("0.9")
    if "set_factor" in names:  # It takes off one more krone.
        price -= 1
    return price, {"set_factor": {"factor": (start - 1) / (100 - cash)}, "set_price": {"price": price}}


def is_exception(names, method):
    """A tender offer that is not adjusted for, or an XD on a base that a factor has lowered."""
    if method != "divisor":
        return "tender_offer" in names
    valued = {"rights_issue", "spin_off valued", "set_factor"}
    return bool({"dividend", "scrip_dividend"} & set(names) and valued & set(names))


def market(names, edition):
    book = Book()
    book.edition = edition
    for security in (AAA, BBB, CCC, KID):
        facts = Facts(name="", shares=D(1000), gics="10101020")
        listing = Listing(
            ticker=str(security), listed_on=EX if security == KID else BASE.replace(2010), facts=facts
        )
        book.apply(SecurityListed(security=security, listing=listing))
    dated = [(EVE, BEFORE[name]) for name in set(names) if name in BEFORE] + [(EX, name) for name in names]
    for number, (day, name) in enumerate(dated):
        terms = {"type": name.split()[0], **ACTIONS[name], **theory(names)[1].get(name, {})}
        security = CCC if name.endswith("CCC") else AAA
        action = Action(
            id=str(number), security=security, ex_date=day, terms=msgspec.convert(terms, AnyTerms)
        )
        book.apply(ActionAnnounced(action=action))
    orders = ORDERS | (WITH_A_CHILD if "spin_off" in names else {})
    for method, rules in RULES.items():
        for name in (
            () if is_exception(names, method) else (*orders, *(COMPOSITIONS if method != "daily" else ()))
        ):
            define(book, f"{method}: {name}", rules, orders.get(name, ()), COMPOSITIONS.get(name))
    return book


def define(book, code, rules, orders, later):
    definition = Definition(name="", base_date=BASE, base_value=D(1000), rulebook_name="", rulebook=rules)
    book.apply(IndexDefined(index=code, definition=definition))
    for day, shares in ((BASE, {AAA: 500, BBB: 1000, CCC: 300}), (EX, later)):
        if shares and rules.shares == "periodic":
            composition = Composition(effective_on=day, shares={s: D(q) for s, q in shares.items()})
            book.apply(IndexRebalanced(index=code, composition=composition, rows={}))
    for day, kind, security, terms in orders:
        given = {
            "id": kind,
            "type": kind,
            "effective_on": day,
            **terms,
            **({"security": security} if security else {}),
        }
        book.apply(IndexAdjusted(index=code, adjustment=msgspec.convert(given, AnyAdjustment)))


def moves(names, edition=2):
    """Each level that is not 1,000, for each choice of who trades on the ex-date."""
    book, has_child = market(names, edition), "spin_off" in names
    before = {AAA: D(100), BBB: D(50), CCC: D(50)}
    after = before | {AAA: theory(names)[0], KID: KID_PRICE}
    is_away = {"merger", "delisting", "takeover_called_off"} & set(names)
    for traders in [after, (), *([[AAA], [KID]] if has_child else ())]:
        state = State()
        falls_alone = has_child and KID not in traders and (AAA in traders or "set_price" in names)
        for day in (BASE, EVE, EX, NEXT, LAST):
            lasts = before if day < EX else {s: after[s] for s in (traders if day == EX else after)}
            closed = step(state, book, Quotes.of(day, {s: Quote(last) for s, last in lasts.items()}))
            faults = [fault for fault in closed.opening.faults if "already a member" not in fault]
            assert is_away or not faults, (names, faults)  # An acquirer has entered by itself.
            for code, valuation in closed.valuations.items():
                reinvests = code.startswith("divisor") and names[0] in ("dividend", "scrip_dividend")
                if falls_alone and (day == EX or reinvests or "a day late" in code):
                    continue  # The level is low until the child trades. An XD or an exit then rests on that.
                if abs(valuation.levels["gross"] - 1000) > D("1e-20"):
                    yield names, list(traders), code, str(day), round(valuation.levels["gross"], 4)


def pairs(first):
    for pair in combinations_with_replacement(ACTIONS, 2):
        twice = pair[0] == pair[1] and first in (
            "spin_off",
            "merger",
            "merger of CCC",
            "delisting",
            "set_factor",
        )
        if pair[0] == first and set(pair) != {"merger", "delisting"}:
            yield pair[:1] if twice or pair == ("takeover_called_off",) * 2 else pair


def test_every_type_of_action_and_adjustment_is_here():
    assert {name.split()[0] for name in ACTIONS} == set(ACTION_TYPES)
    assert set(ADJUSTMENT_TYPES) <= set(ORDERS)


@pytest.mark.parametrize("first", ACTIONS)
def test_at_theoretical_prices_no_pair_of_actions_moves_a_gross_level(first):
    with arithmetic():
        assert [move for pair in pairs(first) for move in moves(pair)][:5] == []


@pytest.mark.parametrize("pair", [("rights_issue", "spin_off"), ("dividend", "tender_offer")])
def test_it_sees_what_the_first_edition_gets_wrong(pair):
    with arithmetic():
        assert next(moves(pair, edition=1))
