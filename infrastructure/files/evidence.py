"""The evidence workbook: a period's inputs as numbers, and its levels as formulas over them.

Each formula is stored with its result, for viewers that do not calculate. That result is worked out here from
the same inputs, and never copied from the ledger's level.
"""

import io
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

import xlsxwriter

from domain.values import ONE, ZERO, Refusal, published
from infrastructure.files.writing import LONGEST_SHEET_CELL, MOST_SHEET_ROWS
from projections.queries.audit.evidence import DIVIDEND_ONLY, DayInputs, Evidence, Held, MemberInputs

TOLERANCE = Decimal("0.000001")
_LEVELS = (
    *("date", "method", "reinvested", "previous_level", "surviving_part", "market_value", "income", "base"),
    *("closing_level", "fixing_value", "level", "ledger_level", "difference", "published", "first_published"),
)
_DECREMENT = ("decrement_rate", "decrement_points", "calendar_days")
_MEMBERS = ("date", *MemberInputs._fields, "market_value", "income", "base", "fixing_value")
_REMOVALS = ("date", *Held._fields, "previous_value", "loss")
_EVENTS = (
    *("position", "effective_on", "type", "sentence", "actor", "reason", "recorded_at"),
    *("source", "source_sha256"),
)


class Formula(NamedTuple):
    text: str
    result: Decimal | str


def workbook(evidence: Evidence) -> bytes:
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"constant_memory": True}) as book:
        about = _Sheet(book, "About", ("item", "value"), width=70)
        index = evidence.index
        rulebooks = [index.definition.rulebook, *(rules for _, rules in index.methodologies.values())]
        has_decrement = any(rules.decrement for rules in rulebooks)
        by_country = has_decrement or any(rules.withholding_by_country for rules in rulebooks)
        sheets = _Sheets(book, evidence.variant, has_decrement, by_country and evidence.variant == "net")
        for day in evidence.days():
            sheets.add(day)
        trail = _Sheet(book, "Events", _EVENTS)
        for event in evidence.events():
            trail.add([getattr(event, column) for column in _EVENTS])
        for row in _about(evidence, sheets):
            about.add(row)
    return packed.getvalue()


def _about(evidence: Evidence, sheets: "_Sheets") -> list[tuple[str, object]]:
    view, differences = evidence.view, f"Levels!M2:M{sheets.levels.last}"
    largest = f"MAX(MAX({differences}),-MIN({differences}))"
    verdict = "yes" if sheets.largest < TOLERANCE else "NO"
    return [
        ("Index", f"{evidence.index.code} ({evidence.index.definition.name})"),
        ("Variant", evidence.variant),
        ("From", evidence.start),
        ("Through", evidence.end),
        ("As known at position", view.position),
        ("Hash at that position", view.log.hash_at(view.position)),
        ("Largest difference from the ledger", Formula(largest, sheets.largest)),
        (
            "The formulas give the ledger's levels",
            Formula(f'IF({largest}<{TOLERANCE:f},"yes","NO")', verdict),
        ),
        (
            "Inputs",
            f"Numbers in blue. Prices and dividends are in {view.book.currency}. "
            "Change one, and the levels follow.",
        ),
        ("Level", "previous level * surviving part * (market value + income) / base"),
        ("Chain method", "base = shares * (previous price - reinvested * dividends) * factor"),
        (
            "Divisor method",
            "base = shares * ((previous price - special dividend) * factor - tender discount)",
        ),
        ("", "income = shares / share ratio * reinvested * ordinary dividend"),
        *[("Decrement", "less (previous level * rate + points) * calendar days / 365, and at least 0")]
        * sheets.has_decrement,
    ]


class _Sheets:
    def __init__(self, book: Any, variant: str, has_decrement: bool, by_country: bool) -> None:
        self.has_decrement, fixing = has_decrement, variant == "fixing"
        self.levels = _Sheet(book, "Levels", (*_LEVELS, *_DECREMENT * has_decrement))
        self._members = _Sheet(book, "Members", (*_MEMBERS, *["reinvested_in_its_country"] * by_country))
        self._removals, self._fixing = _Sheet(book, "Removals", _REMOVALS), fixing
        self._close: Decimal | None = None
        self.largest = ZERO

    def add(self, day: DayInputs) -> None:
        n, first = self.levels.last + 1, self._members.last + 1
        parts = [self._add_member(day, member, f"Levels!C{n}") for member in day.members]

        def summed(at: int, column: str) -> Formula:
            text = f"SUM(Members!{column}{first}:{column}{self._members.last})" if parts else "0"
            return Formula(text, sum((part[at] for part in parts), ZERO))

        value, income, base, fixing = (summed(at, column) for at, column in enumerate("NOPQ"))
        surviving, before = self._add_removals(day), self._close or day.previous or ZERO
        previous = Formula(f"I{n - 1}", before) if self._close else day.previous

        def chained(column: str, top: Formula) -> Formula:
            growth = (_number(top) + _number(income)) / _number(base) if base.result else ONE
            text = f"D{n}*E{n}*IF(H{n}=0,1,({column}{n}+G{n})/H{n})"
            result = before * _number(surviving) * growth
            if day.charge:
                text = f"MAX(0,{text}-(D{n}*P{n}+Q{n})*R{n}/365)"
                result = max(ZERO, result - day.charge._replace(previous=before).amount)
            return Formula(text, result)

        close = day.base_value or chained("F", value)
        level: Decimal | Formula = Formula(f"I{n}", _number(close))
        if self._fixing:
            level = day.set_fixing or (level if day.base_value else chained("J", fixing))
        difference = _number(level) - day.level
        self._close, self.largest = _number(close), max(self.largest, abs(difference))
        self.levels.add(
            [
                *(day.date, day.method, day.reinvested, previous, surviving, value, income, base, close),
                *(fixing if self._fixing else None, level, day.level, Formula(f"K{n}-L{n}", difference)),
                *(Formula(f"ROUND(K{n},2)", published(_number(level))), day.first_published),
                *(day.charge[1:] if day.charge else ()),
            ]
        )

    def _add_member(self, day: DayInputs, member: MemberInputs, kept: str) -> list[Decimal]:
        n = self._members.last + 1
        _, q, p, ordinary, special, j, ratio, tender, price, fixing_price, *_ = member
        own = day.reinvested_of.get(member.ticker)
        part, kept = (day.reinvested, kept) if own is None else (own, f"R{n}")
        if day.method == "chain" and member.price_source != DIVIDEND_ONLY:
            income = Formula("0", ZERO)
            start = p - part * (ordinary + special)
            base = Formula(f"C{n}*(D{n}-{kept}*(E{n}+F{n}))*G{n}", q * start * j)
        else:
            income = Formula(f"C{n}/H{n}*{kept}*E{n}", q / ratio * part * ordinary)
            base = Formula(f"C{n}*((D{n}-F{n})*G{n}-I{n})", q * ((p - special) * j - tender))
        formulas = [Formula(f"C{n}*J{n}", q * price), income, base]
        fixing = Formula(f"C{n}*K{n}", q * (fixing_price or ZERO))
        self._members.add([day.date, *member, *formulas, fixing if self._fixing else None, own])
        return [_number(formula) for formula in (*formulas, fixing)]

    def _add_removals(self, day: DayInputs) -> Formula:
        first, value, loss = self._removals.last + 1, ZERO, ZERO
        for n, held in enumerate(day.removals, first):
            worth = held.shares * held.previous_price
            lost = worth - held.shares * held.removal_price
            self._removals.add(
                [day.date, *held, Formula(f"C{n}*D{n}", worth), Formula(f"F{n}-C{n}*E{n}", lost)]
            )
            value, loss = value + worth, loss + lost
        if not day.removals:
            return Formula("1", ONE)
        lost_sum, value_sum = (f"SUM(Removals!{c}{first}:{c}{self._removals.last})" for c in "GF")
        return Formula(f"1-{lost_sum}/{value_sum}", ONE - loss / value)


def _number(cell: Decimal | Formula) -> Decimal:
    return Decimal(cell.result) if isinstance(cell, Formula) else cell


class _Sheet:
    def __init__(self, book: Any, name: str, columns: Sequence[str], width: int = 18) -> None:
        self._sheet, self.last = book.add_worksheet(name), 1
        """The number of the last row, as a formula names it."""
        left = {"align": "left"} if name == "About" else {}
        self._input = book.add_format({"font_color": "#1F4FBF", **left})
        self._date, self._plain = book.add_format({"num_format": "yyyy-mm-dd", **left}), book.add_format(left)
        self._sheet.set_column(0, len(columns) - 1, width)
        self._sheet.freeze_panes(1, 0)
        self._sheet.write_row(0, 0, columns, book.add_format({"bold": True}))

    def add(self, cells: Sequence[object]) -> None:
        sheet, row = self._sheet, self.last
        if row >= MOST_SHEET_ROWS:
            raise Refusal(
                f"A sheet holds {MOST_SHEET_ROWS:,} rows, and this needs more. Take a shorter period."
            )
        for at, cell in enumerate(cells):
            if isinstance(cell, Formula):
                result = cell.result if isinstance(cell.result, str) else float(cell.result)
                sheet.write_formula(row, at, f"={cell.text}", self._plain, result)
            elif isinstance(cell, Decimal | int):
                sheet.write_number(
                    row, at, float(cell), self._input if isinstance(cell, Decimal) else self._plain
                )
            elif isinstance(cell, date) and not isinstance(cell, datetime):
                sheet.write_datetime(row, at, cell, self._date)
            elif cell:
                # xlsxwriter would take text within <r> and </r> for its own markup, and write it unescaped.
                text = str(cell)[: LONGEST_SHEET_CELL - 1]
                sheet.write_string(row, at, f" {text}" if text.startswith("<r>") else text)
        self.last += 1
