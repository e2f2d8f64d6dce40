"""Linepack with unit commitment, in the shape of Tables 3 to 8 of Klatzer and others.

    python benchmarks/linepack.py cuts       # the time to make the facets of one pipe
    python benchmarks/linepack.py sizes
    python benchmarks/linepack.py times [--start cold] [--periods N] [--segments 5 7 10]  # Table 5
    python benchmarks/linepack.py losses     # Table 6
    python benchmarks/linepack.py costs      # Table 7
    python benchmarks/linepack.py operation  # Table 8

The vertices of Table 3 are counted by the tests.
Output is Markdown. Times are CPU seconds, with wall seconds in brackets.
"""

import argparse
import tempfile
import timeit
from functools import partial
from pathlib import Path
from time import process_time

import numpy as np
import yaml
from joint_runs import case_files, figure, heading, row, run

import pygasjl
from pygasjl.problems.linepack.approximation import Grid
from pygasjl.problems.linepack.z_form import facets

FORMS = {
    "z": {"method": "z"},
    "z-facets": {"method": "z", "hull": "facets"},
    "inc": {"method": "inc"},
    "sos2": {"method": "sos2"},
}


def cuts(_, arguments):
    heading("Segments", "Facets", "Milliseconds")
    for segments in arguments.segments:
        make = partial(facets, *Grid(segments).points(*np.array([[0.06], [4.3], [21.0]])))
        seconds = timeit.Timer(make, timer=process_time).timeit(200) / 200
        row(segments, len(make()[0]), f"{1e3 * seconds:.2f}")


def sizes(files, arguments):
    heading("Form", "Segments", "Rows", "Continuous", "Binaries", "Nonzeros")
    for segments in arguments.segments:
        for form in arguments.forms:
            options = {**FORMS[form], "segments": segments, "time_limit": 0}
            size = pygasjl.linepack(files["linepack"], **options).details["size"]
            row(form, segments, *(f"{count:,}" for count in size.values()))


def times(files, arguments):
    _compare({name: (files[name], {}) for name in arguments.cases}, arguments)


def losses(files, arguments):
    document, variants = yaml.safe_load(files["linepack"].read_text()), {}
    with tempfile.TemporaryDirectory() as folder:
        for share in (1e-4, 1e-3, 1e-2):
            document["operation"]["pipes"] = {"loss": share}
            (path := Path(folder) / f"{share}.yaml").write_text(yaml.safe_dump(document))
            variants[f"winter, {share:.2%} lost"] = path, {}
        _compare(variants, arguments)


def costs(files, arguments):
    variants = {}
    for name in arguments.cases:
        supplies = pygasjl.read(files[name]).nomination().supplies
        for spread, factors in (("identical", (1, 1, 1)), ("very different", (1.84, 1, 1.42))):
            prices = dict(zip(supplies.id, supplies.cost.min() * np.array(factors), strict=True))
            variants[f"{name}, {spread}"] = files[name], {"supply_costs": prices}
    _compare(variants, arguments)


def operation(files, arguments):
    heading("Case", "Form", "Mean linepack, t", "Gas by source, t", "Gas-fired units, MWh")
    for name in arguments.cases:
        for form, done in _each_form(
            files[name], arguments, segments=arguments.segments[0]
        ).items():
            result = done.result
            if result.objective is None:
                row(name, form, result.status, "", "")
                continue
            hours, units = result.details["step"] / 3600, result.table("generators")
            held = result.arcs.linepack.groupby("period").sum().mean() / 1e3
            gas = 3.6 * hours * result.table("supplies").flow.groupby("id").sum()
            energy = hours / 1e6 * units.power.groupby("id").sum()
            fired = energy[energy.index.str.startswith("G")]
            row(
                name,
                form,
                f"{held:,.0f}",
                *(" / ".join(f"{v:,.0f}" for v in s) for s in (gas, fired)),
            )


def _each_form(path, arguments, **given):
    options = {key: getattr(arguments, key) for key in ("start", "periods", "time_limit")} | given
    return {form: run("linepack", path, **FORMS[form], **options) for form in arguments.forms}


def _compare(variants, arguments):
    names = ("Case", "Segments", "Form", "Cost", "MILP gap", "Error, bar", "Limit, bar")
    heading(*names, "Seconds", "MB", "Speed-up over inc")
    for name, (path, options) in variants.items():
        for segments in arguments.segments:
            runs = _each_form(path, arguments, segments=segments, **options)
            for form, done in runs.items():
                details = done.result.details
                errors = (details.get(key) for key in ("drop_error", "drop_error_limit"))
                row(
                    *(name, segments, form, figure(done.result.objective, ",.0f")),
                    figure(details.get("milp_gap"), ".3%"),
                    *(figure(error and error / 1e5, ".2f") for error in errors),
                    *(done.effort, f"{done.megabytes:.0f}", speed_up(done, runs.get("inc"))),
                )


def speed_up(done, inc):
    """A run that stopped at the limit would have taken longer."""
    if inc is None or inc is done or (done.result.message and inc.result.message):
        return ""
    sign = "> " if inc.result.message else "< " if done.result.message else ""
    return f"{sign}{inc.cpu / done.cpu:.2f}"


if __name__ == "__main__":
    tables = {f.__name__: f for f in (cuts, sizes, times, losses, costs, operation)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=tables)
    parser.add_argument("--cases", nargs="+", default=["linepack-summer", "linepack"])
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    parser.add_argument("--segments", nargs="+", type=int, default=[5])
    parser.add_argument("--start", choices=("warm", "cold"), default="warm")
    parser.add_argument("--periods", type=int)
    parser.add_argument("--time-limit", type=float, default=500.0, help="wall seconds")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tables[chosen.table](case_files(folder), chosen)
