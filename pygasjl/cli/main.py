"""The entry point: the one place where input errors become exit code 2."""

import sys
import warnings
from typing import Annotated

import typer

from pygasjl.cli.commands import batch, convert, doctor, example, info, report, verify
from pygasjl.cli.solving import command_of
from pygasjl.errors import InputError, InputWarning
from pygasjl.problems.table import PROBLEMS
from pygasjl.version import __version__

EXIT_BAD_INPUT = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _problem in PROBLEMS.values():
    app.command(_problem.command, help=_problem.purpose)(command_of(_problem))
for _command in (
    batch.batch_command(),
    verify.verify,
    report.report,
    info.info,
    convert.convert,
    example.example,
    doctor.doctor,
):
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"pygasjl {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Optimise gas transmission networks, with proof.

    Exit codes: 0 an answer, 2 bad input, 3 proved infeasible, 4 unknown, 130 interrupted.
    """


def main(arguments: list[str] | None = None) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: typer.echo(f"warning: {message}", err=True)
        try:
            app(arguments, prog_name="pygasjl")
        except InputError as error:
            typer.echo(f"error: {error}", err=True)
            sys.exit(EXIT_BAD_INPUT)
