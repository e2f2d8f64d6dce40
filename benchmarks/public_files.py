"""How other tools' `.m` files fare: each is read, or refused with its cause.

    python benchmarks/public_files.py GasModels.jl GasPowerModels.jl matpower/data pglib-opf
    python benchmarks/public_files.py pglib-opf --dc-costs 8

The folders are checkouts of those projects. `--dc-costs N` dispatches the first N cases of
PGLib-OPF's BASELINE.md without losses, beside the cost that it gives.
"""

import argparse
import json
import re
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import pygasjl


def survey(folder: Path) -> None:
    counts, left_out = Counter[str](), Counter[str]()
    for path in sorted(folder.rglob("*.m")):
        try:
            facts = pygasjl.info(path)
        except pygasjl.InputError as error:
            counts["refused"] += 1
            print(f"  {error}")
        else:
            counts["matgas read" if "gas" in facts else "MATPOWER read"] += 1
            counts["with something left out"] += bool(facts["not_modelled"])
            left_out.update(facts["not_modelled"])
    print(f"{folder}: {dict(counts)}\n  left out: {dict(left_out)}", flush=True)


def dc_costs(folder: Path, count: int) -> None:
    baseline = (folder / "BASELINE.md").read_text()
    for name, published in re.findall(r"\| (pglib\w+) \| \d+ \| \d+ \| (\S+)", baseline)[:count]:
        document = {
            "format": "pygasjl-case",
            "version": 1,
            "nodes": [{"id": "unused", "pressure_max": "70 bar"}],
            "horizon": {"periods": 1},
            "power": {"grid": str(folder.absolute() / f"{name}.m")},
        }
        with tempfile.TemporaryDirectory() as scratch:
            (path := Path(scratch) / "case.yaml").write_text(json.dumps(document))
            result = pygasjl.dispatch(path, lossless=True, gap=1e-5, time_limit=60)
        print(f"| {name} | {float(published):g} | {result.objective} | {result.status} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--dc-costs", type=int, metavar="N")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", pygasjl.InputWarning)
    for folder in arguments.folders:
        if arguments.dc_costs:
            dc_costs(folder, arguments.dc_costs)
        else:
            survey(folder)


if __name__ == "__main__":
    main()
