"""`pygasjl report`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import pygasjl


def report(
    case: Annotated[Path, Argument(metavar="CASE", help="A case, or the folder of a batch.")],
    result: Annotated[
        Path | None, Argument(metavar="RESULT", help="A result file; none for a batch.")
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="PAGE.html",
            help="Or .xlsx. Default, without --csv: report.html.",
        ),
    ] = None,
    csv: Annotated[
        Path | None, Option(metavar="DIR", help="Write the result's tables as CSV files.")
    ] = None,
) -> None:
    """Show a result or a batch on one HTML page that works offline."""
    if csv is not None:
        if result is None:
            raise pygasjl.InputError("--csv needs a result file; a batch has its summary.csv")
        from pygasjl.io.result_csv import write_tables

        inputs = {case, result}
        with suppress(pygasjl.InputError):  # the tables do not need the case
            inputs |= pygasjl.read(case).files
        for path in write_tables(pygasjl.read_result(result), csv, inputs):
            typer.echo(f"wrote {path}")
    if output is not None or csv is None:
        typer.echo(f"wrote {pygasjl.report(case, result, output or 'report.html')}")
