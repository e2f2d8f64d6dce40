"""`read`, `from_frames`, `info` and `convert`."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pygasjl.api.case import Case
from pygasjl.errors import InputError, located
from pygasjl.io.detect import CaseLike, as_case, noted, read_path
from pygasjl.io.files import File, refuse_inputs
from pygasjl.io.frames import case_from_frames
from pygasjl.io.matpower import is_grid, read_grid
from pygasjl.io.native.schema import GAS
from pygasjl.io.native.write import write_case
from pygasjl.network.doubts import unused_profiles, warn_of_grid
from pygasjl.network.horizon import Horizon
from pygasjl.network.power import PowerGrid
from pygasjl.notes import noting

if TYPE_CHECKING:
    import pandas as pd


def read(path: str | PathLike[str]) -> Case:
    """Read a case from a file, a folder or a zip. Its format is detected."""
    return Case(**vars(read_path(Path(path))))


def from_frames(
    *,
    name: str = "case",
    gas: Mapping[str, float | str] | None = None,
    units: Mapping[str, str] | None = None,
    **tables: "pd.DataFrame",
) -> Case:
    """Build a case from DataFrames with the tables and columns of the YAML format.

    Ids come from an `id` column, or else the index. Numbers are in SI units unless `units` or a
    header such as `length [km]` says otherwise.
    """
    return Case(**vars(noted(lambda: case_from_frames(name, gas or {}, units or {}, tables))))


def info(case: CaseLike) -> dict[str, Any]:
    """What a case holds: counts of elements, its gas, its nominations, and what is not modelled.

    For a MATPOWER file by itself, only `name`, `power` and `not_modelled`.
    """
    if isinstance(case, str | PathLike) and is_grid(file := File(Path(case))):
        with noting() as notes:
            alone = read_grid(file)
            with located(str(file)):
                warn_of_grid(alone.validated())
        return {"name": file.name.stem, "power": _grid_facts(alone), "not_modelled": notes.left_out}
    loaded = as_case(case)
    network, grid, horizon = loaded.network, loaded.section(PowerGrid), loaded.section(Horizon)
    unused = [f"profile {name}" for name in unused_profiles(loaded)]
    with located(loaded.source):
        arcs, (b1, b2) = network.arcs, network.with_fitted_gas.gas.coefficients
    return {
        "name": loaded.name,
        "nodes": len(network.nodes),
        "arcs": dict(Counter(arcs.kind[~arcs.is_candidate])),
        "candidates": dict(Counter(arcs.kind[arcs.is_candidate])),
        "supplies": len(network.supplies),
        "demands": len(network.demands),
        "decision_groups": len(network.groups),
        "machines": {station.id: len(station.units) for station in network.machines},
        "pipe_length": float(arcs.length[arcs.of_kind("pipe") & ~arcs.is_candidate].sum()),
        "gas": {
            **{name: getattr(network.gas, name) for name in GAS},
            **network.gas.as_given(),
            "b1": b1,
            "b2": b2,
        },
        "nominations": loaded.nominations,
        "sections": list(loaded.sections),
        **({"power": _grid_facts(grid)} if grid else {}),
        **({"horizon": {"periods": horizon.periods, "step": horizon.step}} if horizon else {}),
        "not_modelled": [*loaded.not_modelled, *unused],
    }


def _grid_facts(grid: PowerGrid) -> dict[str, Any]:
    """Powers are in W, before any profile. A capacity without limit is None."""
    capacity = float(grid.generators.power_max.sum())
    tables = ("buses", "lines", "dc_lines", "generators", "loads")
    return {
        **{name: len(getattr(grid, name)) for name in tables},
        "gas_fired": int(grid.generators.gas_fired.sum()),
        "load": float(grid.loads.power.sum()),
        "capacity": capacity if math.isfinite(capacity) else None,
    }


def convert(
    case: CaseLike, output: str | PathLike[str], *, nominations: Iterable[str] | None = None
) -> None:
    """Write a case as native YAML or a workbook; `nominations` selects some by name or glob."""
    path = Path(output)
    if path.suffix.lower() not in (".yaml", ".yml", ".xlsx"):
        raise InputError(
            f"{path}: only the native format is written, so the name must end in .yaml or .xlsx"
        )
    loaded = as_case(case)
    refuse_inputs([path], loaded.files)
    if fault := loaded.network.machine_fault:
        raise InputError(f"{fault}; mend that file or take it away, or its machines would be lost")
    write_case(loaded, loaded.matching(nominations), path)
