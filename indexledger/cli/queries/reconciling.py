"""The comparison with official levels."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, TextIO

import typer

from domain.checks.suspects import Suspect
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
from projections.queries.figures.reconciliation import Gap, Reconciliation

SUSPECTS_OF_SMALLER_GAPS = 3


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
    gaps: Annotated[
        int, typer.Option(min=1, metavar="N", help="How many of the days that differ to show.")
    ] = 20,
    chart: Annotated[Path | None, typer.Option(callback=svg_path, help="Draw it in this .svg file.")] = None,
    format: Annotated[Format | None, typer.Option(help="Give every day's difference, in this form.")] = None,
    output: Annotated[
        Path | None, typer.Option(help="Write every day's difference to this file: .csv, .json or .xlsx.")
    ] = None,
    known_at: KnownAt = None,
    db: Db = None,
) -> None:
    """Compare an index with its official levels, and name likely causes. Exits with 1 if they differ."""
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
        _report(result, sys.stderr if str(output) == "-" or (format and not output) else out, gaps)
    if chart:
        save(draw_reconciliation(result), chart)
    if not result.agrees:
        raise typer.Exit(1)


def _report(result: Reconciliation, out: TextIO, most_gaps: int) -> None:
    print(*result.findings, sep="\n", file=out)
    gaps = result.gaps[:most_gaps]
    if len(result.gaps) > 1:
        print("\nGaps, the largest first:", file=out)
        rows = [
            (gap.rank, gap.date, round_half_up(gap.basis_points, 2), *_first_suspect(gap)) for gap in gaps
        ]
        write_table(out, ("rank", "date", "bp", "first suspect", "cause"), rows)
        if more := len(result.gaps) - len(gaps):
            print(f"{more:,} more are smaller. --gaps {len(result.gaps)} shows them all.", file=out)
    for gap in gaps:
        if gap.suspects:
            print(f"\nSuspects on {gap.date}:", file=out)
            _write_suspects(out, gap.suspects if gap.rank == 1 else gap.suspects[:SUSPECTS_OF_SMALLER_GAPS])


def _first_suspect(gap: Gap) -> tuple[str | None, str]:
    return (gap.suspects[0].ticker, gap.suspects[0].cause) if gap.suspects else (None, gap.verdict)


def _write_suspects(out: TextIO, suspects: Sequence[Suspect]) -> None:
    rows = [
        (
            each.ticker,
            each.weight,
            round_half_up(each.move * 100, 2),
            round_half_up(each.move_if_mended * 100, 2),
            round_half_up(each.odds, 1),
            each.cause,
        )
        for each in suspects
    ]
    write_table(out, ("ticker", "weight", "move %", "if mended", "odds", "cause"), rows)
