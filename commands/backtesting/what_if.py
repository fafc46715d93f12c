"""What is to be tried: a rulebook, or an index of the ledger with another cap or without one issuer."""

from datetime import date
from decimal import Decimal

from msgspec import ValidationError, convert, to_builtins
from msgspec.structs import replace

from commands.command import Command
from commands.fields import Day, Factor, Gics, Isin, Name, Positive, Text
from commands.handlers.indices import DefineIndex
from domain.book import Book
from domain.index.adjustments import MemberAdjustment
from domain.index.aggregate import Index
from domain.index.decisions import IndexCapped
from domain.index.events import IndexAdjusted, IndexRebalanced, MethodologyChanged, ReviewOverridden
from domain.index.orders import Composition
from domain.rulebook.doubts import rulebook_doubts
from domain.rulebook.model import Capping, Rulebook
from domain.values import Refusal, SecurityId

CODE = "the back-test"
"""No index has it, since codes are in capitals, and it reads well in a message."""
BASE_VALUE = Decimal(100)


class WhatIf(Command):
    name: Text | None = None
    isin: Isin | None = None
    rulebook: Text | None = None
    rulebook_text: str | None = None
    like: Name | None = None
    start: Day | None = None
    base_value: Positive | None = None
    gics: Gics | None = None
    parent: Name | None = None
    exclude: Text | None = None
    cap: Factor | None = None

    def define(self, book: Book, start: date, notes: list[str]) -> Index:
        """Puts the index in `book`. One that is like another starts when that did."""
        if bool(self.like) == bool(self.rulebook):
            raise Refusal("Give either --rulebook, or --like with the code of an index to start from.")
        if self.like:
            original = book.index(self.like, "like")
            self._copy(book, original)
            notes += _left_out(original)
        else:
            given = self.model_dump(include={"rulebook", "rulebook_text", "gics", "parent", "exclude"})
            base = {"base_date": start, "base_value": self.base_value or BASE_VALUE}
            row = DefineIndex(code="X", name=CODE, **given, **base).model_copy(update={"code": CODE})
            definition = row.definition(book)
            row.check(book, definition)
            notes += () if self.cap else rulebook_doubts(row.rulebook, row.rulebook_text, definition.rulebook)
            book.apply(Index.define(CODE, replace(definition, rulebook=self._capped(definition.rulebook))))
        return book.indices[CODE]

    def _capped(self, rules: Rulebook) -> Rulebook:
        """One limit for all, as under `cap --limit`, on the rulebook's own days."""
        if self.cap is None:
            return rules
        if rules.shares != "periodic":
            raise Refusal(f'cap "{self.cap}" {_needs_own_shares(rules.shares)}')
        capping = replace(rules.capping or Capping(limit=self.cap), first_group=None, as_needed=None)
        try:
            return convert(
                to_builtins(rules) | {"capping": to_builtins(capping) | {"limit": self.cap}}, Rulebook
            )
        except ValidationError as error:
            raise Refusal(f'with cap "{self.cap}", {error}.') from None

    def _copy(self, book: Book, original: Index) -> None:
        """Its definition and all that users have ordered for it. Its decisions are taken anew."""
        given = original.definition
        self._check_exclusion(book, original)
        if self.gics or self.parent:
            raise Refusal(
                "--like takes the GICS code and the parent from that index. Use --rulebook for others."
            )
        rules = self._capped(given.rulebook)
        book.apply(Index.define(CODE, replace(given, rulebook=rules, exclude=self.exclude or given.exclude)))

        def out(day: date) -> set[SecurityId]:
            return book.excluded(book.indices[CODE], day) - book.excluded(original, day)

        for day, (name, rules) in original.methodologies.items():
            book.apply(MethodologyChanged(CODE, day, name, self._capped(rules)))
        for day in sorted({day for index in book.lineage(original) for day in index.compositions}):
            composition = book.composition(original, day)
            if day >= given.base_date and composition and composition.shares:
                trimmed = self._trimmed(composition, out(day), original.rules_on(day))
                book.apply(IndexRebalanced(CODE, trimmed, {}))
        for adjustment in original.adjustments.values():
            if isinstance(adjustment, MemberAdjustment):  # It applies only where this index has the member.
                adjustment = replace(adjustment, inherited=True)
            if out(adjustment.effective_on).isdisjoint(adjustment.securities()):
                book.apply(IndexAdjusted(CODE, adjustment))
        for override in (each for overrides in original.overrides.values() for each in overrides.values()):
            if override.security not in out(override.cut_off):
                book.apply(ReviewOverridden(CODE, override))

    def _check_exclusion(self, book: Book, original: Index) -> None:
        if not self.exclude:
            return
        day = original.definition.base_date
        if already := original.definition.exclude:
            raise Refusal(
                f'exclude "{self.exclude}" would be a second: {original.code} leaves out {already}.'
            )
        if (policy := original.rules_on(day).shares) != "periodic":
            raise Refusal(f'exclude "{self.exclude}" {_needs_own_shares(policy)}')
        if not book.issuer_named(self.exclude, day):
            raise Refusal(f'exclude "{self.exclude}" is no known issuer, ticker or ISIN.')

    def _trimmed(self, composition: Composition, out: set[SecurityId], rules: Rulebook) -> Composition:
        """Given capping factors were for other limits or members, so the rulebook caps in their place."""
        shares = {security: q for security, q in composition.shares.items() if security not in out}
        if not shares:
            raise Refusal(f"Without {self.exclude}, {self.like} has no member on {composition.effective_on}.")
        capped_anew = self.cap or (rules.capping and shares != composition.shares)
        return replace(composition, shares=shares, factors=None if capped_anew else composition.factors)


def _needs_own_shares(policy: str) -> str:
    holds = "every eligible share, daily" if policy == "daily" else "what its parent holds: try it on that"
    return f"needs an index that holds fixed shares between reviews. This one holds {holds}."


def _left_out(original: Index) -> list[str]:
    cappings = (each for each in original.decisions.values() if isinstance(each, IndexCapped))
    days = sorted(str(each.effective_on) for each in cappings if each.trigger == "by hand")
    said = f"{original.code} was capped by hand for {', '.join(days)}. The back-test does not repeat that."
    return [said] if days else []
