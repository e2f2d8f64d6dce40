"""`pygasjl storage`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import pygasjl
from pygasjl.cli import options as o
from pygasjl.cli.solving import finish

if TYPE_CHECKING:
    from pygasjl import Result

Objective = Annotated[
    str,
    Option(
        metavar="g1|g2|g3",
        help="Fuel, start-ups, withdrawals and supplies; pressure lifts; or fuel alone.",
    ),
]
Profile = Annotated[
    str | None,
    Option(metavar="FILE[:COLUMN]", help="The shape of every demand over time, from a CSV file."),
]
Repeat = Annotated[int, Option(metavar="N", help="Run the horizon N times in a row.")]
Stress = Annotated[float, Option(metavar="X", help="Multiply every supply and demand.")]
Method = Annotated[
    str,
    Option(
        metavar="METHOD",
        help="certified; hull, misoc or polyhedral (one relaxation, one recovery); or minlp.",
    ),
]
Cones = Annotated[
    str,
    Option(metavar="second-order|power", help="For those relaxations: the compressors' cones."),
]


def storage(
    case: o.CasePath,
    nomination: o.Nomination = None,
    objective: Objective = "g1",
    profile: Profile = None,
    repeat: Repeat = 1,
    stress: Stress = 1.0,
    headroom: o.Headroom = None,
    eos: o.Eos = None,
    method: Method = "certified",
    cones: Cones = "second-order",
    engine: o.Engine = None,
    solver: o.Solver = None,
    solver_option: o.SolverOptions = None,
    time_limit: o.TimeLimit = 100.0,
    gap: o.Gap = 1e-4,
    output: o.Output = None,
    verbose: o.Verbose = False,
) -> None:
    """Schedule compressors, valves and stores over many periods at least cost."""
    from pygasjl.problems.storage.methods import storage as schedule

    arguments: dict[str, Any] = {
        "objective": objective,
        "profile": profile,
        "repeat": repeat,
        "stress": stress,
        "headroom": headroom,
        "eos": eos,
        "method": method,
        "cones": cones,
        "solver_options": o.solver_options(solver_option),
    }
    controls: dict[str, Any] = {"engine": engine, "solver": solver, "time_limit": time_limit}
    work = partial(schedule, pygasjl.read(case), nomination, gap=gap, **arguments, **controls)
    finish(work, _show, output, verbose)


def _show(result: "Result") -> None:
    from pygasjl.reporting.terminal import console, show_table
    from pygasjl.results.answer import raw_table

    out, step = console(), result.details["step"]
    arcs, stores, compressors = (raw_table(result, n) for n in ("arcs", "stores", "compressors"))
    costs = ", ".join(f"{name} {cost:.6g}" for name, cost in result.details["costs"].items())
    out.print(f"  {arcs.periods} periods of {step / 3600:g} h; {costs}")
    if result.details["default_parameters"]:
        out.print("  the case has no storage section, so stores and costs are the defaults")

    def tonnes(flows: Any) -> str:
        return f"{flows.sum() * step / 1e3:.2f}"

    level, injection, withdrawal = (stores.columns[c] for c in ("level", "injection", "withdrawal"))
    rows = [
        (name, f"{kept.min() / 1e3:.2f}", f"{kept.max() / 1e3:.2f}", tonnes(put), tonnes(drawn))
        for name, kept, put, drawn in zip(stores.ids, level, injection, withdrawal, strict=True)
    ]
    show_table("Stores", ("id", "lowest, t", "highest, t", "injected, t", "withdrawn, t"), rows)
    state = dict(zip(arcs.ids, arcs.columns["state"], strict=True))
    fuel, started = compressors.columns["fuel"], compressors.columns["started"]
    runs = [
        (name, _spells(state[name] == "active"), str(starts.sum()), tonnes(burnt))
        for name, starts, burnt in zip(compressors.ids, started, fuel, strict=True)
    ]
    show_table("Compressors", ("id", "runs in periods", "starts", "fuel, t"), runs, text_columns=2)


def _spells(on: Any) -> str:
    """Such as `0-3, 7`."""
    padded = [False, *on, False]
    edges = [t for t in range(len(padded) - 1) if padded[t] != padded[t + 1]]
    spells = zip(edges[::2], edges[1::2], strict=True)
    return ", ".join(f"{a}-{b - 1}" if b > a + 1 else str(a) for a, b in spells) or "none"
