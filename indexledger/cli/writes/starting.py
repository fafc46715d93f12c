"""Setting up a ledger from the files that a newcomer has."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from commands.handlers.market import Init
from commands.receipt import Receipt, WriteOptions
from domain.values import Refusal
from indexledger.api.declaring import Heading
from indexledger.api.imports import Imports
from indexledger.cli.options import Correct, date_option
from indexledger.cli.output import show
from indexledger.cli.reading import EmptyDays, ReadingLists, ReadingPrices, source
from indexledger.cli.unusable import SkipUnusable, Unadjust, keeping_unusable
from indexledger.cli.writing import write


def _as_for_init(setting: str, metavar: str) -> Any:
    about = Init.model_fields[setting].description
    return typer.Option(help=about, metavar=metavar, rich_help_panel="The market, in a new ledger")


@write("create-index", Heading.START)
def create_index(
    ledger: Imports,
    options: WriteOptions,
    read: ReadingPrices,
    code: Annotated[str, typer.Argument(help="A short code for the new index.")],
    holdings: Annotated[Path, typer.Argument(help="A file of security and shares.")],
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Price exports, and any other files or folders to import.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="Default: the code.")] = None,
    base_date: Annotated[
        date | None, date_option("--base-date", "Default: the first day on which every holding has a price.")
    ] = None,
    base_value: Annotated[str, typer.Option(metavar="NUMBER", help="The first level.")] = "100",
    method: Annotated[
        Literal["chain", "divisor"], typer.Option(help="How its levels are calculated.")
    ] = "chain",
    unadjust: Unadjust = False,
    skip_unusable: SkipUnusable = None,
    empty_days_are_closed: EmptyDays = False,
    calendar: Annotated[str | None, _as_for_init("calendar", "TEXT")] = None,
    currency: Annotated[str | None, _as_for_init("currency", "TEXT")] = None,
    timezone: Annotated[str | None, _as_for_init("timezone", "TEXT")] = None,
    opens: Annotated[str | None, _as_for_init("opens", "TIME")] = None,
    closes: Annotated[str | None, _as_for_init("closes", "TIME")] = None,
    correct: Correct = False,
) -> Receipt:
    """Make an index from a list of holdings and their price exports. Then run close, and chart."""
    files = [source(path) for path in (holdings, *(paths or ()))]
    record = partial(
        ledger.create_index,
        code,
        *files,
        name=name,
        base_date=base_date,
        base_value=base_value,
        method=method,
        empty_days_are_closed=empty_days_are_closed,
        calendar=calendar,
        currency=currency,
        timezone=timezone,
        opens=opens,
        closes=closes,
        read=read,
        unadjust=unadjust,
        skip_unusable=bool(skip_unusable),
        **options,
    )
    return keeping_unusable(skip_unusable, [holdings, *(paths or ())], record)


@write("register-securities", Heading.START)
def register_securities(
    ledger: Imports,
    options: WriteOptions,
    read: ReadingLists,
    equities: Annotated[Path, typer.Argument(help="Euronext's list of equities.")],
    facts: Annotated[
        Path | None, typer.Argument(help="A file of security, listed_on and shares, for those that you want.")
    ] = None,
    form: Annotated[
        Path | None, typer.Option(help="Only write such a file to fill in: .csv or .xlsx.")
    ] = None,
    listed_on: Annotated[date | None, date_option("--listed-on", "For rows that give no date.")] = None,
    correct: Correct = False,
) -> Receipt:
    """List securities from Euronext's list of equities, with the dates and share counts that it lacks."""
    if facts and form:
        raise typer.BadParameter("give either --form, to write a file, or the file that you have filled in.")
    if facts:
        return ledger.register_securities(
            source(equities), source(facts), listed_on=listed_on, read=read, **options
        )
    rows = ledger.listing_form(source(equities), read=read)
    if form is None:
        raise Refusal(
            f"{equities.name} names {len(rows):,} securities for this ledger, but not their listing dates "
            "or share counts. Name a second file, with the columns security, listed_on and shares. "
            "--form facts.csv writes one to fill in."
        )
    if form.exists():
        raise Refusal(f"{form} exists, and may be filled in already. Remove it, or choose another name.")
    show(rows, "xlsx" if form.suffix.lower() == ".xlsx" else "csv", form)
    typer.echo(
        f"Fill in listed_on and shares in {form} for the securities that you want, and run: "
        f"indexledger register-securities {equities} {form}",
        err=True,
    )
    raise typer.Exit
