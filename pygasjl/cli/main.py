"""The entry point: the one place where input errors become exit code 2."""

import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

import pygasjl
from pygasjl.cli import commands
from pygasjl.errors import InputError, InputWarning
from pygasjl.problems.dispatch.options import dispatch
from pygasjl.problems.expansion.options import expand
from pygasjl.problems.linepack.options import linepack
from pygasjl.problems.steady.options import solve
from pygasjl.problems.storage.summary import storage

EXIT_BAD_INPUT = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _module in pkgutil.iter_modules(commands.__path__):
    app.command()(getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name))


for _command in (dispatch, expand, linepack, solve, storage):
    app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"pygasjl {pygasjl.__version__}")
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
