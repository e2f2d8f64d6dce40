"""`pygasjl batch`."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import pygasjl
from pygasjl.cli import arguments as a
from pygasjl.cli.flags import parameter, parsed, with_flags
from pygasjl.cli.solving import EXIT_CODES, EXIT_INTERRUPTED
from pygasjl.errors import InputError
from pygasjl.problems.table import PROBLEMS
from pygasjl.solving.problem import BATCH_SECONDS


def batch(
    case: Annotated[Path, Argument(metavar="CASE", help="A case, or a study file.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="For the results and summary.csv.")
    ],
    nomination: a.Nominations = None,
    problem: Annotated[
        str | None, Option(metavar="NAME", help=f"{', '.join(PROBLEMS)}. Default: steady.")
    ] = None,
    outages: Annotated[
        list[str] | None,
        Option(metavar="all|KIND|GLOB", help="Take each of these out in turn (N-1); repeatable."),
    ] = None,
    scenarios: Annotated[
        str | None, Option(metavar="TABLE", help="A CSV file or a workbook: a row for each.")
    ] = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Solves at once; default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use this Dask cluster instead.")
    ] = None,
    shard: Annotated[
        str | None, Option(metavar="I/N", help="Only every Nth nomination, from the Ith.")
    ] = None,
    time_limit: Annotated[
        float, Option(metavar="S", help="Seconds for each nomination; inf for no limit.")
    ] = BATCH_SECONDS,
    **flags: Any,
) -> None:
    """Solve many nominations in parallel. Run it again to resume.

    Exit 4 if any row is unknown or an error; an infeasible nomination is an answer.
    """
    from pygasjl.api.batch import batch_problem
    from pygasjl.batching.progress import counts_text
    from pygasjl.io.batch_summary import flow_unit
    from pygasjl.reporting.outages import is_open, show_worst
    from pygasjl.reporting.terminal import show_table

    chosen = batch_problem(case, problem)
    known = chosen.flags
    given = {name: value for name, value in flags.items() if value not in (None, [])}
    for name in given.keys() - known.keys():
        raise InputError(f"{name} is not an option of the {chosen.name} problem")
    logging.getLogger("distributed.client").disabled = True  # a lost scheduler gets one message
    own: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "shard": shard}
    try:
        rows = pygasjl.batch(
            case,
            output,
            nomination,
            problem=chosen.name,
            outages=outages or None,
            scenarios=scenarios,
            time_limit=time_limit,
            **own,
            **parsed(known, given),
        )
    except KeyboardInterrupt:
        typer.echo("interrupted; run the same command again to resume", err=True)
        raise typer.Exit(EXIT_INTERRUPTED) from None

    typer.echo(f"{counts_text(rows['status']) or 'nothing to solve'}; see {output / 'summary.csv'}")
    if "outage" in rows:
        show_worst(rows, flow_unit(output, rows))
    open_rows = rows[is_open(rows)]
    header = [name for name in ("nomination", "outage", "status", "message") if name in rows]
    show_table("Not settled", header, open_rows[header].to_numpy().tolist(), len(header))
    raise typer.Exit(EXIT_CODES["unknown"] if len(open_rows) else 0)


def batch_command() -> Callable[..., None]:
    """With the flags of all problems, each unset by default, since the problem has the say."""
    names = dict.fromkeys(
        name for p in PROBLEMS.values() for name in p.flags if name != "time_limit"
    )
    flags = []
    for name in names:
        first, *others = owners = [p for p in PROBLEMS.values() if name in p.flags]
        flag = first.flags[name]
        if any(other.flags[name].help != flag.help for other in others):
            flag = replace(flag, help="As for the problem's own command.", methods=())
        elif len(owners) < len(PROBLEMS):
            flag = replace(flag, help=f"{flag.help} ({', '.join(p.name for p in owners)})")
        flags.append(parameter(name, flag, first.types[name] | None).replace(default=None))
    return with_flags(batch, flags)
