"""What an index would have been."""

from os import PathLike, fspath
from pathlib import Path
from typing import Annotated

from commands.backtesting.backtest import Backtest, backtest
from commands.backtesting.what_if import WhatIf
from commands.handlers.indices import WithRulebook
from indexledger.api.arguments import AnyVariant, Day, End, Number, as_bound
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading, Option, query
from infrastructure.files.rulebook_file import with_rulebook_file
from projections.known_at import KnownAt

_TEXT = str | None


class Backtesting(LedgerBase):
    @query(None, Heading.ANALYSIS, only="differences")
    def backtest(
        self,
        rulebook: Annotated[
            str | PathLike[str] | None, Option("A built-in, or a TOML file.", typed=_TEXT)
        ] = None,
        start: Annotated[Day | None, Option("The base date. Default: that of --against.", "from")] = None,
        end: End = None,
        *,
        like: Annotated[str | None, Option("In place of a rulebook: an index to start from.")] = None,
        cap: Annotated[
            Number | None,
            Option("One limit for every member, such as 0.10.", metavar="FRACTION", typed=_TEXT),
        ] = None,
        exclude: Annotated[str | None, Option("An issuer to leave out.")] = None,
        gics: Annotated[str | None, Option("A sector index's industry (GICS) code, such as 10.")] = None,
        parent: Annotated[
            str | None, Option("The index that it takes its members or its level from.")
        ] = None,
        name: Annotated[str | None, Option("A name to show in the answer.")] = None,
        isin: Annotated[str | None, Option("Its ISIN. The check digit is verified.")] = None,
        base_value: Annotated[
            Number | None, Option("Default: 100, or the level of --like.", metavar="NUMBER", typed=_TEXT)
        ] = None,
        against: Annotated[
            str | None, Option("A real index to set beside it. Default: that of --like.")
        ] = None,
        variant: AnyVariant = None,
        rulebook_text: Annotated[str | None, Option("The TOML itself, in place of a file.")] = None,
        known_at: KnownAt = None,
    ) -> Backtest:
        """Calculate a hypothetical index, with its reviews and cappings. It records nothing."""
        rules = fspath(rulebook) if rulebook else "as given" if rulebook_text else None
        if rules:
            read = with_rulebook_file(WithRulebook(rulebook=rules, rulebook_text=rulebook_text), Path())
            rules, rulebook_text = read.rulebook, read.rulebook_text
        changes = {"like": like, "cap": cap, "exclude": exclude, "gics": gics, "parent": parent}
        what_if = WhatIf(
            name=name,
            isin=isin,
            rulebook=rules,
            rulebook_text=rulebook_text,
            start=as_bound(start),
            base_value=base_value,
            **changes,
        )
        return self._ask(known_at, backtest, what_if, as_bound(end), variant, against)
