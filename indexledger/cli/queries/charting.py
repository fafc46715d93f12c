"""Drawing an index's levels."""

import re
from pathlib import Path
from typing import Annotated

import typer

from indexledger.api.arguments import AnyVariant, Code, End, Start
from indexledger.api.charting import Charting
from indexledger.api.declaring import Heading
from indexledger.cli.app import command, opened
from indexledger.cli.options import Db
from indexledger.cli.output import TextFormat, show
from indexledger.cli.streams import overwriting, say, standard_output
from projections.known_at import KnownAt


def svg_path(path: Path | None) -> Path | None:
    if path and str(path) != "-" and path.suffix.lower() != ".svg":
        raise typer.BadParameter(f'"{path}" must end in .svg, which is what a chart is.')
    return path


@command("chart", Heading.FIGURES)
def chart(
    context: typer.Context,
    code: Code,
    variant: AnyVariant = None,
    start: Start = None,
    end: End = None,
    output: Annotated[
        Path | None, typer.Option(callback=svg_path, help="Default: CODE.svg. - is standard output.")
    ] = None,
    format: Annotated[TextFormat | None, typer.Option(help="Also print the levels that are drawn.")] = None,
    known_at: KnownAt = None,
    db: Db = None,
) -> None:
    """Draw an index's closing levels as an SVG file, which any browser opens."""
    if format and str(output) == "-":
        raise typer.BadParameter(
            "the chart needs a file: standard output takes the levels.", param_hint="--format"
        )
    with opened(Charting, context, db) as ledger:
        levels = ledger.levels(code, variant, start, end, known_at=known_at) if format else None
        drawing = ledger.chart(code, variant, start, end, known_at=levels.position if levels else known_at)
    save(drawing, output or Path(re.sub(r"\W", "-", code.strip().upper()) + ".svg"))
    if levels:
        show(levels, format)


def save(drawing: str, path: Path) -> None:
    if str(path) == "-":
        with standard_output() as out:
            out.write(drawing.encode("ascii", "xmlcharrefreplace").decode())
        return
    with overwriting(path):
        path.write_text(drawing, "utf-8")
    say(f"The chart is in {path}. Open it in a browser.")
