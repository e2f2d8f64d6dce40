"""Data that can be solved with, but can hardly be meant. Most are the mark of a wrong unit."""

from collections.abc import Collection

import numpy as np

from pygasjl.arrays import Floats, Mask
from pygasjl.network.case import Case
from pygasjl.network.elements import Supplies, Terminals
from pygasjl.network.gas import AIR_MOLAR_MASS, Gas
from pygasjl.network.horizon import Horizon
from pygasjl.network.network import Network
from pygasjl.network.power import PowerGrid
from pygasjl.network.table import Table
from pygasjl.notes import some, warn

_MOLAR_VOLUME = 0.022414  # m3/mol, at norm conditions
_DENSITY_MISFIT = 1.3  # beyond any standard conditions, and the 1 kg/m3 that files use for "none"
_CNGA_GRAVITY, _CNGA_PRESSURE = (0.55, 0.8), 1.2e7  # natural gas in a pipeline
_LOOSE_FIT = 0.01
#: From hydrogen to butane: the range in SI units, and the unit to show it in with its size.
_GAS = {
    "temperature": (200.0, 400.0, "K", 1.0),
    "molar_mass": (1.9e-3, 60e-3, "g/mol", 1e-3),
    "calorific_value": (2e6, 140e6, "MJ/m3", 1e6),
    "sound_speed": (150.0, 1600.0, "m/s", 1.0),
}


def warn_of_doubts(case: Case) -> None:
    if case.network.gas.is_computable:  # or else using it is an error
        warn_of_gas(case.network.gas)
    _warn_of_network(case.network)
    if grid := case.section(PowerGrid):
        warn_of_grid(grid)


def _doubt(table: Table, doubted: Mask, cause: str) -> None:
    if doubted.any():
        warn(f"{some(map(table.label, np.flatnonzero(doubted).tolist()))}: {cause}")


def warn_of_excess(terminals: Terminals, nominated: Floats, limit: str = "its flow_max") -> None:
    is_above = (nominated > terminals.flow_max) & ~np.isclose(
        nominated, terminals.flow_max, 1e-9, 0
    )
    _doubt(terminals, is_above, f"nominated above {limit}")


def warn_of_gas(gas: Gas, owner: str = "gas") -> None:
    for name, (least, most, unit, size) in _GAS.items():
        value = getattr(gas, name)
        if value is not None and not least <= value <= most:
            warn(f"{owner}: a {name} of {value / size:g} {unit} is unlikely; check its unit")
    ideal = gas.molar_mass / _MOLAR_VOLUME
    if gas.norm_density and not 1 / _DENSITY_MISFIT <= gas.norm_density / ideal <= _DENSITY_MISFIT:
        warn(
            f"{owner}: a norm_density of {gas.norm_density:g} kg/m3 is at odds with its "
            f"molar_mass, which gives {ideal:.3g} kg/m3"
        )


def warn_of_density_law(network: Network) -> None:
    """Of a network as it is solved, since a nomination or an option may change its gas."""
    gas, floors = network.gas, network.nodes.pressure_min
    if gas.eos == "cnga" and gas.b1 is None:
        if not _CNGA_GRAVITY[0] <= gas.molar_mass / AIR_MOLAR_MASS <= _CNGA_GRAVITY[1]:
            warn(
                "gas: the CNGA fit is for natural gas, and does not hold at a molar_mass of "
                f"{1e3 * gas.molar_mass:.4g} g/mol; give its composition"
            )
        cause = f"the CNGA fit does not hold above {_CNGA_PRESSURE / 1e5:g} bar; give a composition"
        _doubt(network.nodes, (floors > _CNGA_PRESSURE) & (floors <= 1e8), cause)
    elif gas.eos == "gerg" and gas.fit.error > _LOOSE_FIT:
        low, high = (pressure / 1e5 for pressure in gas.pressures)
        warn(
            f"gas: between {low:.4g} and {high:.4g} bar its density is up to {gas.fit.error:.1%} "
            "off GERG-2008; narrower limits on the nodes' pressures give a closer fit"
        )


def warn_of_free_supplies(supplies: Supplies, priced: Collection[str]) -> None:
    """`priced` are those for which the input gives a cost, be it 0."""
    free = [k for k, name in enumerate(supplies.id) if name not in priced and supplies.flow_max[k]]
    if free and supplies.cost.any():
        names = some(map(supplies.label, free))
        warn(f"{names}: it has no cost, while others do, so its gas is free; write 0 if that is so")


def unused_profiles(case: Case) -> list[str]:
    horizon, grid = case.section(Horizon), case.section(PowerGrid) or PowerGrid.empty()
    if horizon is None:
        return []
    used = {*horizon.demands.values(), *horizon.supplies.values()}
    used |= {*grid.loads.profile, *grid.generators.profile}
    return [name for name in horizon.profiles if name not in used]


def _warn_of_network(network: Network) -> None:
    nodes, arcs = network.nodes, network.arcs
    pipe = arcs.of_kind("pipe")
    climb = np.abs(nodes.height[network.head] - nodes.height[network.tail])
    _doubt(nodes, _untouched(nodes, network.tail, network.head), "no arc touches it")
    for table, doubted, cause in (
        (nodes, nodes.pressure_max < 0.9e5, "pressure_max is below the atmosphere's"),
        (nodes, nodes.pressure_min > 1e8, "pressure_min is above 1000 bar"),
        (nodes, np.abs(nodes.height) > 2e4, "its height is beyond 20 km"),
        (arcs, pipe & (climb > arcs.length), "it climbs more than its length"),
        (arcs, arcs.diameter > 5, "its diameter is above 5 m"),
        (arcs, arcs.diameter < 5e-3, "its diameter is below 5 mm"),
        (arcs, arcs.length > 5e6, "its length is above 5000 km"),
        (arcs, arcs.roughness > 0.01, "its roughness is above 10 mm"),
        (arcs, arcs.friction > 0.2, "its friction factor is above 0.2"),
    ):
        _doubt(table, doubted, f"{cause}; check the units")


def warn_of_grid(grid: PowerGrid) -> None:
    ends = (grid.tail, grid.head, grid.dc_tail, grid.dc_head)
    _doubt(grid.buses, _untouched(grid.buses, *ends), "no line touches it")
    links = grid.dc_lines
    gains = (links.power_min < 0) & (links.loss_share > 0)
    _doubt(links, gains, "in reverse its loss_share is a gain; give a line for each direction")


def _untouched(table: Table, *ends: np.ndarray) -> Mask:
    alone: Mask = ~np.isin(np.arange(len(table)), np.concatenate(ends)) & (len(table) > 1)
    return alone
