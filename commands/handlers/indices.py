"""Defining indices, and changing their methodology."""

from collections.abc import Sequence
from datetime import date
from typing import ClassVar, Self

from msgspec.structs import replace
from pydantic import Field

from commands.command import Command, Phase, Row
from commands.fields import Day, Gics, Isin, Name, Positive, Text
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.index.adjustments import AddMember
from domain.index.aggregate import Index
from domain.index.orders import Definition
from domain.rulebook.doubts import rulebook_doubts
from domain.rulebook.model import Rulebook
from domain.rulebook.reading import for_market, read_rulebook
from domain.values import OSLO, VARIANTS, Exchange, Faults, Refusal, Source

LONGEST_RULEBOOK = 100_000


class WithRulebook(Command):
    """A handler never opens a file. The front door that was given a path puts its text in `rulebook_text`."""

    rulebook: Text = Field(description="A TOML file, or a built-in such as manual, all-share or obx.")
    rulebook_text: str | None = Field(
        default=None, max_length=LONGEST_RULEBOOK, description="The TOML itself."
    )
    gics: Gics | None = Field(default=None, description="A sector index's industry (GICS) code, such as 10.")

    def rules(self, gics: tuple[str, ...] = (), market: Exchange = OSLO) -> Rulebook:
        rules = for_market(read_rulebook(self.rulebook, self.rulebook_text), market)
        if self.gics and rules.shares != "daily" and not rules.selection:
            raise Refusal(f'gics "{self.gics}" has no place under {self.rulebook}, which selects nothing.')
        if self.gics or (gics and rules.universe.needs_gics):
            return replace(rules, universe=replace(rules.universe, gics=(self.gics,) if self.gics else gics))
        if rules.universe.needs_gics and not rules.universe.gics:
            raise Refusal(f"the rulebook {self.rulebook} needs gics, a prefix such as 10.")
        return rules


class DefineIndex(Row, WithRulebook):
    """Define an index. Its whole rulebook is recorded with it."""

    command: ClassVar[str] = "define-index"
    layout: ClassVar[str] = "indices"

    code: Name
    name: Text
    base_date: Day
    base_value: Positive
    isin: Isin | None = None
    parent: Name | None = Field(
        default=None, description="The index that it takes its members or its level from."
    )
    exclude: Text | None = Field(default=None, description="An issuer that is never selected.")

    def phase(self) -> Phase:
        return Phase.INDICES

    @classmethod
    def record_all(cls, work: UnitOfWork, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
        parents = {code: index.definition.parent for code, index in work.book.indices.items()}
        parents |= {row.code: row.parent for row, _ in rows}
        placed = []
        for row, source in rows:
            line = [row.code]
            while (parent := parents.get(line[-1])) and parent not in line:
                line.append(parent)
            if parent:
                faults.add(f'parent "{row.parent}" makes a cycle: {" -> ".join([*line, parent])}.', source)
            else:
                placed.append((len(line), row, source))
        super().record_all(work, [each[1:] for each in sorted(placed, key=lambda each: each[0])], faults)

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        definition, known = self.definition(work.book), work.book.indices.get(self.code)
        subject, like = f"the index {self.code}", Index.define(self.code, definition)
        if not work.is_news(subject, definition, known and known.definition, source, event=like):
            return
        self.check(work.book, definition)
        for doubt in rulebook_doubts(self.rulebook, self.rulebook_text, definition.rulebook):
            work.warn(doubt, source)
        event = known.correct_definition(definition) if known else Index.define(self.code, definition)
        work.record(event, source)
        if known and self.exclude:
            _warn_of_the_excluded(work, work.book.indices[self.code], source)

    def definition(self, book: Book) -> Definition:
        rules = self.rules(market=book.exchange)
        rules = _as_its_parent_allows(rules, book.indices.get(self.parent or ""), self.base_date)
        book.calendar.require_open(self.base_date, f"for {self.code}, base_date")
        known = book.indices.get(self.code)
        return Definition(
            name=self.name,
            isin=self.isin or (known.definition.isin if known else None),
            base_date=self.base_date,
            base_value=self.base_value,
            parent=self.parent,
            exclude=self.exclude,
            rulebook_name=self.rulebook,
            rulebook=rules,
        )

    def check(self, book: Book, definition: Definition) -> None:
        rules = definition.rulebook
        _check_parent(book, self.code, definition, rules)
        if self.parent and not rules.needs_parent:
            raise Refusal(f'parent "{self.parent}" has no place under {self.rulebook}. Leave it empty.')
        if self.exclude and not (rules.selection and book.issuer_named(self.exclude, self.base_date)):
            cause = (
                "is no known issuer, ticker or ISIN" if rules.selection else "needs a rulebook that selects"
            )
            raise Refusal(f'exclude "{self.exclude}" {cause}.')
        for child in book.indices.values():
            if child.definition.parent == self.code:
                _check_start(child.code, child.definition, child.definition.rulebook, self.base_date)


def _warn_of_the_excluded(work: UnitOfWork, index: Index, source: Source | None) -> None:
    """A corrected exclusion may name an issuer that an earlier order brings in."""
    orders = [(day, set(composition.shares)) for day, composition in index.compositions.items()]
    orders += [(e.effective_on, {e.security}) for e in index.adjustments.values() if isinstance(e, AddMember)]
    for day, members in orders:
        for security in sorted(members & work.book.excluded(index, day)):
            work.warn(
                f"{index.code} now excludes {work.book.ticker(security, day)}, but the composition or entry "
                f"given for {day} holds it, and stands. Correct or cancel that too.",
                source,
            )


def _as_its_parent_allows(rules: Rulebook, parent: Index | None, day: date) -> Rulebook:
    """Each variant of a decrement index follows the same one of its parent. By default it has them all."""
    if not (rules.decrement and parent):
        return rules
    theirs = parent.rules_on(day).variants
    if set(rules.variants) == set(VARIANTS):
        return replace(rules, variants=theirs)
    if lacking := [variant for variant in rules.variants if variant not in theirs]:
        raise Refusal(
            f'parent "{parent.code}" has no {lacking[0]} level to take a decrement from. It has '
            f"{', '.join(theirs)}: choose among those with variants in the rulebook."
        )
    return rules


def _check_parent(book: Book, code: str, definition: Definition, rules: Rulebook) -> None:
    if rules.needs_parent and not definition.parent:
        raise Refusal(f"{code} needs a parent under this rulebook.")
    if definition.parent:
        _check_start(code, definition, rules, book.index(definition.parent, "parent").definition.base_date)


def _check_start(code: str, definition: Definition, rules: Rulebook, parent_starts: date) -> None:
    if parent_starts > definition.base_date and not rules.follows_parent:
        raise Refusal(
            f'parent "{definition.parent}" starts on {parent_starts}, after the base date of {code}, '
            f"{definition.base_date}."
        )


class ChangeMethodology(WithRulebook):
    """Put an index under another rulebook from a date. Its holdings stay until the next review or capping."""

    command: ClassVar[str] = "change-methodology"
    index: Name
    effective_date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A change of methodology")
        index, day = work.book.index(self.index), self.effective_date
        work.book.calendar.require_open(day, "effective_date")
        index.require_running(day, "effective_date")
        before = index.rules_on(day)
        rules = self.rules(before.universe.gics, work.book.exchange)
        rules = _as_its_parent_allows(rules, work.book.indices.get(index.definition.parent or ""), day)
        rules = replace(rules, defines_segment=rules.defines_segment or before.defines_segment)
        if before.universe.gics and not rules.universe.gics:
            work.warn(
                f"{index.code} is no longer held to GICS {' or '.join(before.universe.gics)}. "
                "Give --gics to keep it so."
            )
        _check_parent(work.book, index.code, index.definition, rules)
        recorded = index.methodologies.get(day)
        if work.is_news(f"the methodology of {index.code} from {day}", rules, recorded and recorded[1], None):
            for doubt in rulebook_doubts(self.rulebook, self.rulebook_text, rules):
                work.warn(doubt)
            work.record(index.change_methodology(day, self.rulebook, rules))
