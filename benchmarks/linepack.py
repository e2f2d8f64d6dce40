"""Linepack with unit commitment, in the shape of Tables 3 to 5 of Klatzer and others.

    python benchmarks/linepack.py cuts       # the time to make the facets of one pipe
    python benchmarks/linepack.py sizes
    python benchmarks/linepack.py times [--start cold] [--periods N] [--segments 5 7 10]

The vertices of Table 3 are counted by tests/test_linepack.py.
Output is Markdown. Times are CPU seconds, with wall seconds in brackets.
"""

import argparse
import tempfile
import timeit
from functools import partial
from time import process_time

import numpy as np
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
    names = ("Case", "Segments", "Form", "Cost", "MILP gap", "Error, bar", "Limit, bar")
    heading(*names, "Seconds", "MB", "Speed-up over inc")
    for name in arguments.cases:
        for segments in arguments.segments:
            options = {key: getattr(arguments, key) for key in ("start", "periods", "time_limit")}
            runs = {
                form: run("linepack", files[name], segments=segments, **FORMS[form], **options)
                for form in arguments.forms
            }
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
    tables = {f.__name__: f for f in (cuts, sizes, times)}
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
