"""`pygasjl batch`."""

import logging
from pathlib import Path
from typing import Annotated, Any, cast

import typer
from typer import Argument, Option

import pygasjl
from pygasjl.cli import options as o
from pygasjl.cli.solving import EXIT_CODES, EXIT_INTERRUPTED
from pygasjl.problems.steady.options import Curtail, Envelope, Explain, Method


def batch(
    case: Annotated[Path, Argument(metavar="CASE", help="A case, or a study file.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="For the results and summary.csv.")
    ],
    nomination: o.Nominations = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Solves at once; default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use this Dask cluster instead.")
    ] = None,
    shard: Annotated[
        str | None, Option(metavar="I/N", help="Only every Nth nomination, from the Ith.")
    ] = None,
    preset: o.Preset = None,
    eos: o.Eos = None,
    supply_costs: o.SupplyCosts = None,
    headroom: o.Headroom = None,
    supply_scale: o.SupplyScale = 1.0,
    demand_scale: o.DemandScale = 1.0,
    curtail: Curtail = False,
    explain: Explain = False,
    method: Method = "certified",
    envelope: Envelope = "lp",
    engine: o.Engine = None,
    solver: o.Solver = None,
    solver_option: o.SolverOptions = None,
    time_limit: Annotated[
        float, Option(metavar="S", help="Seconds for each nomination; inf for no limit.")
    ] = 3600.0,
    gap: o.Gap = 1e-4,
) -> None:
    """Solve many nominations in parallel. Run it again to resume.

    Exit 4 if any row is unknown or an error; an infeasible nomination is an answer.
    """
    from pygasjl.batching.progress import counts_text
    from pygasjl.reporting.terminal import show_table

    logging.getLogger("distributed.client").disabled = True  # a lost scheduler gets one message
    try:
        rows = pygasjl.batch(
            case,
            output,
            nomination,
            workers=workers,
            scheduler=scheduler,
            shard=shard,
            preset=preset,
            eos=cast(Any, eos),  # checked by the function
            supply_costs=supply_costs,
            headroom=headroom,
            supply_scale=supply_scale,
            demand_scale=demand_scale,
            curtail=curtail,
            explain=explain,
            method=method,
            envelope=envelope,
            engine=engine,
            solver=solver,
            solver_options=o.solver_options(solver_option),
            time_limit=time_limit,
            gap=gap,
        )
    except KeyboardInterrupt:
        typer.echo("interrupted; run the same command again to resume", err=True)
        raise typer.Exit(EXIT_INTERRUPTED) from None
    typer.echo(f"{counts_text(rows['status']) or 'nothing to solve'}; see {output / 'summary.csv'}")
    open_rows = rows[rows["status"].isin(["unknown", "error"])]
    header = ["nomination", "status", "message"]
    show_table("Not settled", header, open_rows[header].to_numpy().tolist(), text_columns=3)
    raise typer.Exit(EXIT_CODES["unknown"] if len(open_rows) else 0)
