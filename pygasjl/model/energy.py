"""What the compressors of a steady flow burn: fuel where drives are given, and else shaft power."""

from pygasjl.model.elements.ratings import add_work
from pygasjl.model.steady_flow import SteadyFlow, duty_of
from pygasjl.optimise.program.builder import Builder, Term


def add_fuel(builder: Builder, steady: SteadyFlow) -> list[Term]:
    """The terms add up to it, in the scale's unit of shaft power."""
    modes, terms = steady.circuit.modes, list[Term]()
    if (plain := (modes.efficiency > 0) & (modes.station < 0)).any():
        duty = duty_of(builder, "plain_ends", steady.circuit, steady.switches, steady.flow, plain)
        terms.append((1 / duty.modes.efficiency, add_work(builder, "plain", duty)))
    if steady.configurations is not None:
        units = steady.configurations.units
        units.add_facets(builder, "least_power", [each.power_facets for each in units.ranges])
        terms.append((1.0, units.burnt))
    return terms
