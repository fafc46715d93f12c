"""The comparison with official levels."""

import sys
from pathlib import Path
from typing import Annotated, TextIO

import typer

from domain.values import round_half_up
from indexledger.api.arguments import AnyVariant, Code, End, Start
from indexledger.api.declaring import Heading
from indexledger.api.reconciling import Reconciling, draw_reconciliation
from indexledger.cli.app import command, opened
from indexledger.cli.options import Db
from indexledger.cli.output import Format, show
from indexledger.cli.queries.charting import save, svg_path
from indexledger.cli.reading import Reading, source
from indexledger.cli.streams import say, standard_output
from indexledger.cli.table import write_table
from projections.known_at import KnownAt
from projections.queries.figures.reconciliation import Reconciliation

MOST_SUSPECTS = 25


@command("reconcile", Heading.FIGURES)
def reconcile(
    context: typer.Context,
    read: Reading,
    code: Code,
    file: Annotated[Path, typer.Argument(help="Official levels: date and level. - is standard input.")],
    variant: AnyVariant = None,
    start: Start = None,
    end: End = None,
    tolerance: Annotated[str, typer.Option(metavar="BP", help="In basis points, beyond rounding.")] = "1",
    rebase: Annotated[
        bool, typer.Option("--rebase", help="Scale our levels to the official one on the first day.")
    ] = False,
    chart: Annotated[Path | None, typer.Option(callback=svg_path, help="Draw it in this .svg file.")] = None,
    format: Annotated[Format | None, typer.Option(help="Give every day's difference, in this form.")] = None,
    output: Annotated[
        Path | None, typer.Option(help="Write those to this file: .csv, .json or .xlsx.")
    ] = None,
    known_at: KnownAt = None,
    db: Db = None,
) -> None:
    """Compare an index with its official levels, and name the likely cause. Exits with 1 if they differ."""
    if str(chart) == "-":
        raise typer.BadParameter("--chart needs a file: standard output takes the comparison.")
    with opened(Reconciling, context, db) as ledger:
        result = ledger.reconcile(
            code,
            source(file),
            variant,
            start,
            end,
            tolerance=tolerance,
            rebase=rebase,
            read=read,
            known_at=known_at,
        )
    if format or output:
        show(result.days, format, output)
    else:
        for note in result.days.notes:
            say(note)
    with standard_output() as out:
        _report(result, sys.stderr if str(output) == "-" or (format and not output) else out)
    if chart:
        save(draw_reconciliation(result), chart)
    if not result.agrees:
        raise typer.Exit(1)


def _report(result: Reconciliation, out: TextIO) -> None:
    print(*result.findings, sep="\n", file=out)
    if result.suspects:
        print(f"\nSuspects on {result.parted_on}:", file=out)
        rows = [
            (
                each.ticker,
                each.weight,
                round_half_up(each.move * 100, 2),
                round_half_up(each.move_if_mended * 100, 2),
                round_half_up(each.odds, 1),
                each.cause,
            )
            for each in result.suspects[:MOST_SUSPECTS]
        ]
        write_table(out, ("ticker", "weight", "move %", "if mended", "odds", "cause"), rows)
        if more := len(result.suspects) - len(rows):
            print(f"{more:,} more members are less likely.", file=out)
