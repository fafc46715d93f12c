"""Recording, amending and cancelling corporate actions."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, ClassVar, Literal, Self, cast

import msgspec
from pydantic import BeforeValidator, Field

from commands.closing.unmoved import watch_split
from commands.command import Command, Phase, Row, check_securities
from commands.fields import (
    Currency,
    Day,
    Fraction,
    Isin,
    Name,
    NotNegative,
    Number,
    Positive,
    Text,
    Time,
    listed,
    one_of,
)
from commands.handlers.action_doubts import doubts
from commands.handlers.identity import NameEnding
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.constituent.actions import ACTION_TYPES, Action, AnyTerms
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.exits import Exit, ex_date_after_notice
from domain.constituent.actions.status import Rename
from domain.constituent.actions.terms import Terms
from domain.constituent.aggregate import Constituent
from domain.constituent.events import ActionAnnounced
from domain.values import DAY, NOK, Faults, NotFound, Refusal, Source, spell

TermsType = type[Terms]


def action_columns(terms: TermsType) -> dict[str, bool]:
    """The columns that a type takes, and whether each is needed."""
    timed = issubclass(terms, Exit)
    extras = {"notice_at": timed, "alternative": bool(terms.alternatives), "vwap": terms.takes_vwap}
    optional = ["id", "announced_on", *(column for column, taken in extras.items() if taken)]
    return {"security": True, "ex_date": not timed, **terms.columns(), **dict.fromkeys(optional, False)}


class RecordAction(Row):
    """A corporate action of any type. As a correction, it amends the one that has the same id."""

    command: ClassVar[str] = "record-action"
    layout: ClassVar[str] = "actions"
    header: ClassVar[tuple[str, ...]] = ("ex_date", "security", "type")

    id: Text | None = Field(
        default=None, description="Your name for it. Default: from the ticker, type and ex-date."
    )
    ex_date: Day | None = Field(default=None, description="The first trading day on which it applies.")
    security: Name = Field(description="A ticker or an ISIN.")
    type: Annotated[str, one_of(ACTION_TYPES)]
    amount: NotNegative | None = Field(default=None, description="Per share.")
    currency: Currency | None = Field(
        default=None, description="The amount's currency. Default: the ledger's."
    )
    local_amount: Positive | None = Field(
        default=None, description="What the issuer pays those who choose the ledger's currency."
    )
    nok_amount: Positive | None = Field(default=None, description="Another name for the local amount.")
    new_shares: Positive | None = Field(
        default=None, description="The new side of the ratio: 2 in a split of 2 for 1."
    )
    old_shares: Positive | None = Field(
        default=None, description="The old side of the ratio: 1 in a split of 2 for 1."
    )
    price: NotNegative | None = Field(
        default=None, description="In the currency that the security is quoted in."
    )
    shares: Number | None = Field(default=None, description="A number of shares.")
    other: Name | None = Field(default=None, description="The acquirer, or the security that is spun off.")
    method: Literal["direct", "valuation", "fixed_price", "exclude", "daily", "all"] | None = None
    estimates: Annotated[tuple[NotNegative, ...], BeforeValidator(listed)] | None = Field(
        default=None, description="Valuations per share, such as 4.1|4.3|4.4. The median counts."
    )
    turnover_share: Fraction | None = Field(
        default=None, description="The part of past turnover that the parent keeps."
    )
    factor: Positive | None = Field(
        default=None, description="What the previous close, less any dividend, is multiplied by."
    )
    new_ticker: Name | None = None
    new_isin: Isin | None = None
    announced_on: Day | None = Field(default=None, description="The day that the terms were published.")
    control_on: Day | None = Field(default=None, description="The day that the acquirer gained control.")
    notice_at: Time | None = Field(
        default=None, description="When it was declared final, on the exchange's clock. Gives the ex-date."
    )
    alternative: Text | None = Field(
        default=None, description="The contract adjustment that the exchange chose."
    )
    vwap: Positive | None = Field(
        default=None, description="The average price to adjust contracts on. Default: that of the day before."
    )

    def logged_as(self) -> str:
        return ACTION_TYPES[self.type].command

    def phase(self) -> Phase:
        return Phase.NAMES if issubclass(ACTION_TYPES[self.type], Rename | Exit) else Phase.ACTIONS

    def name_ending(self) -> NameEnding | None:
        """If it frees the security's ticker for another."""
        leaves = issubclass(ACTION_TYPES[self.type], Exit)
        return (
            NameEnding(self.security, self.ex_date, leaves)
            if self.ex_date and (leaves or self.new_ticker)
            else None
        )

    @classmethod
    def record_all(cls, work: UnitOfWork, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
        in_turn = sorted(
            rows, key=lambda row: (row[0].ex_date or date.max, ACTION_TYPES[row[0].type].precedence)
        )
        super().record_all(work, in_turn, faults)

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        book, action = work.book, self.action(work.book)
        recorded = book.actions.get(action.id) or book.cancelled_actions.get(action.id)
        subject = f"the action {action.id} for {self.security} on {action.ex_date}"
        if source and not (self.id or recorded) and _has_twin(book, action):
            work.skipped += 1  # A list without ids repeats what was recorded under one.
            return
        key = "action", action.id
        if not work.is_news(subject, action, recorded, source, key, ActionAnnounced(action)):
            if action == book.cancelled_actions.get(action.id):
                work.warn(f"{subject} was cancelled, and stays so. To revive it, give it a new id.", source)
            return
        if action.terms.needs_reason:
            work.require_reason(f"a discretionary adjustment ({self.type})")
        if recorded and action.id in book.actions and recorded.security != action.security:
            work.record(book.constituents[recorded.security].cancel(action.id), source)
        watch_split(work, action)
        for doubt in doubts(action, work):
            work.warn(f"{subject} {doubt}", source)
        work.record(book.constituents[action.security].announce(action), source)

    def action(self, book: Book) -> Action:
        kind = ACTION_TYPES[self.type]
        self._check_columns(kind)
        day = self._ex_date(book)
        constituent = self._constituent(book, day)
        return Action(
            id=self.id or f"{constituent.name_on(day - DAY).ticker}-{self.type}-{day}",
            security=constituent.id,
            ex_date=day,
            terms=self._terms(kind, book, constituent, day),
            announced_on=self.announced_on,
            alternative=self.alternative and self.alternative.lower(),
            vwap=self.vwap,
        )

    def _check_columns(self, kind: TermsType) -> None:
        columns, given = action_columns(kind), self.model_dump(exclude_none=True, exclude={"type"})
        what = f"the {kind.noun()} for {self.security}" + (f" on {self.ex_date}" if self.ex_date else "")
        faults = [
            f"{what} needs {column}." for column, needed in columns.items() if needed and column not in given
        ]
        for column in sorted(given.keys() - columns.keys()):
            faults.append(f'{column} "{spell(given[column])}" has no place in {what}. Leave it empty.')
        if self.alternative and kind.alternatives and self.alternative.lower() not in kind.alternatives:
            offered = ", ".join(kind.alternatives)
            faults.append(f'alternative "{self.alternative}" is not offered for {what}: A.2.2 has {offered}.')
        if faults:
            raise Refusal(*faults)

    def _ex_date(self, book: Book) -> date:
        day = self.ex_date
        if self.notice_at:
            day = ex_date_after_notice(self.notice_at, book.calendar, book.exchange)
            if self.ex_date not in (None, day):
                raise Refusal(f'ex_date "{self.ex_date}" contradicts notice_at, which gives {day} (IM 4.8).')
        if day is None:
            raise Refusal(f"the {self.type} for {self.security} needs ex_date or notice_at.")
        book.calendar.require_open(day, f"for {self.security}, ex_date")
        for column in ("announced_on", "control_on"):
            if (getattr(self, column) or day) > day:
                raise Refusal(f'{column} "{getattr(self, column)}" is after the ex-date, {day}.')
        return day

    def _constituent(self, book: Book, day: date) -> Constituent:
        """A rename, a delisting and a merger go by the name of the day before, which another may now bear."""
        earlier = book.directory.holder(self.security, day - DAY) if self.phase() is Phase.NAMES else None
        if earlier is None and self.type == "rename" and self.id in book.actions:
            renamed = book.constituents[book.actions[self.id].security]  # Its date is being moved.
            bore_it = any(self.security in (name.ticker, name.isin) for name in renamed.names)
            earlier = renamed if bore_it else None
        return earlier or book.directory.find(self.security, day)

    def _terms(self, kind: TermsType, book: Book, constituent: Constituent, day: date) -> AnyTerms:
        values = self.model_dump(exclude_none=True, include={"type", *kind.columns()})
        if offered := {values.pop(name) for name in ("local_amount", "nok_amount") if name in values}:
            if len(offered) > 1:
                raise Refusal(f"for {self.security} on {day}, local_amount and nok_amount differ. Keep one.")
            values["nok_amount" if book.currency == NOK else "local_amount"] = offered.pop()
        if self.other:
            values["other"] = book.directory.find(self.other, day, "other").id
            if values["other"] == constituent.id:
                raise Refusal(f'other "{self.other}" is {self.security} itself. A {kind.noun()} needs two.')
        try:
            terms = cast(AnyTerms, msgspec.convert(values, kind))
        except msgspec.ValidationError:
            what = f"the {kind.noun()} for {self.security} on {day}"
            raise Refusal(
                f'method "{self.method}" has no place in {what}. Use {" or ".join(kind.methods)}.'
            ) from None
        try:
            terms.check()
            if isinstance(terms, Cash):
                terms.check_in(book.currency)
        except Refusal as refusal:
            raise Refusal(f"for {self.security} on {day}, {refusal}") from None
        return terms


def _has_twin(book: Book, action: Action) -> bool:
    due = book.actions_due(action.ex_date)
    return any((each.security, each.terms) == (action.security, action.terms) for each in due)


class CancelAction(Command):
    """Withdraw a corporate action. What followed from it is restated."""

    command: ClassVar[str] = "cancel-action"
    id: Text

    def run(self, work: UnitOfWork) -> None:
        book, faults = work.book, Faults()
        work.require_reason("A cancellation")
        if self.id not in book.actions:
            cause = "is already cancelled" if self.id in book.cancelled_actions else "is not recorded"
            raise NotFound(f'The action "{self.id}" {cause}. `indexledger actions` lists them.')
        work.record(book.constituents[book.actions[self.id].security].cancel(self.id))
        check_securities(work, faults)
        faults.refuse_if_any()
