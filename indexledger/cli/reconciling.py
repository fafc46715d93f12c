"""Charts, and the comparison with official levels."""

import re
import sys
from pathlib import Path
from typing import Annotated, TextIO

import typer

from domain.calculation.state import Variant
from domain.numbers import round_half_up
from indexledger.api.reconciling import draw_reconciliation
from indexledger.cli.app import Code, Db, End, KnownAt, Start, app, opened, say
from indexledger.cli.models import pairs
from indexledger.cli.output import Format, show
from indexledger.cli.queries import PANEL
from indexledger.cli.reading import DateOrder, DecimalMark, Encoding, Map, Sheet, source
from indexledger.cli.streams import overwriting, standard_output
from indexledger.cli.table import write_table
from infrastructure.tables import ReadOptions
from projections.queries.reconciliation import Reconciliation

MOST_SUSPECTS = 25
AnyVariant = Annotated[Variant | None, typer.Option(help="Default: gross, or the only one that it has.")]


def _svg_path(path: Path | None) -> Path | None:
    if path and str(path) != "-" and path.suffix.lower() != ".svg":
        raise typer.BadParameter(f'"{path}" must end in .svg, which is what a chart is.')
    return path


@app.command("chart", rich_help_panel=PANEL)
def chart(
    context: typer.Context,
    code: Code,
    variant: AnyVariant = None,
    start: Start = None,
    end: End = None,
    output: Annotated[
        Path | None, typer.Option(callback=_svg_path, help="Default: CODE.svg. - is standard output.")
    ] = None,
    known_at: KnownAt = None,
    db: Db = None,
) -> None:
    """Draw an index's closing levels as an SVG file, which any browser opens."""
    with opened(context, db) as ledger:
        drawing = ledger.chart(code, variant, start, end, known_at=known_at)
    _save(drawing, output or Path(re.sub(r"\W", "-", code.strip().upper()) + ".svg"))


@app.command("reconcile", rich_help_panel=PANEL)
def reconcile(
    context: typer.Context,
    code: Code,
    file: Annotated[Path, typer.Argument(help="Official levels: date and level. - is standard input.")],
    variant: AnyVariant = None,
    start: Start = None,
    end: End = None,
    tolerance: Annotated[str, typer.Option(metavar="BP", help="In basis points, beyond rounding.")] = "1",
    rebase: Annotated[
        bool, typer.Option("--rebase", help="Scale our levels to the official one on the first day.")
    ] = False,
    chart: Annotated[Path | None, typer.Option(callback=_svg_path, help="Draw it in this .svg file.")] = None,
    format: Annotated[Format | None, typer.Option(help="Give every day's difference, in this form.")] = None,
    output: Annotated[
        Path | None, typer.Option(help="Write those to this file: .csv, .json or .xlsx.")
    ] = None,
    known_at: KnownAt = None,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    map: Map = None,
    db: Db = None,
) -> None:
    """Compare an index with its official levels, and name the likely cause. Exits with 1 if they differ."""
    if str(chart) == "-":
        raise typer.BadParameter("--chart needs a file: standard output takes the comparison.")
    read = ReadOptions(date_order, decimal, encoding, sheet, None, pairs(map or []))
    with opened(context, db) as ledger:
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
        _save(draw_reconciliation(result), chart)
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


def _save(drawing: str, path: Path) -> None:
    if str(path) == "-":
        with standard_output() as out:
            out.write(drawing.encode("ascii", "xmlcharrefreplace").decode())
        return
    with overwriting(path):
        path.write_text(drawing, "utf-8")
    say(f"The chart is in {path}. Open it in a browser.")
