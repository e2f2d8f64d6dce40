# Model units, the potential, and the constants of pipes and resistors.

# In these units a solver's tolerances lie far inside 100 Pa and 0.001 kg/s.
const PRESSURE = 1.0e6 # Pa
const FLOW = 10.0      # kg/s

const GRAVITY = 9.80665
const HIGHEST_PRESSURE = 1.0e8 # Pa; a limit above this stands for none

"The potential as a function of pressure: the integral of density, times the sound speed squared."
potential_curve(gas::Gas) = Cubic(gas.b1 / 2, gas.b2 * PRESSURE / 3)

"With a negative `b2`, a third of the pressure at which the potential ceases to be convex."
pressure_ceiling(gas::Gas) = gas.b2 < 0 ? gas.b1 / (-6 * gas.b2) : Inf

"The `beta` of `drop in potential = beta f|f|`."
function drag_resistance(gas::Gas, drag::Float64, diameter::Float64)
    drag > 0 || return 0.0
    area = pi * diameter^2 / 4
    return drag / 2 * (gas.sound_speed * FLOW / (area * PRESSURE))^2
end

"As given, or else by Nikuradse's formula for rough pipes."
friction_factor(arc::Arc) = isnan(arc.friction) ?
    (2 * log10(arc.diameter / arc.roughness) + 1.138)^-2 :
    arc.friction

"The constants of `potential[from] - gain potential[to] = resistance f|f|`."
function resistance_and_gain(network::Network, arc::Arc)
    gas, q = network.gas, network.reference_pressure
    arc.kind == :resistor && return drag_resistance(gas, arc.drag, arc.diameter), 1.0
    arc.kind == :pipe || return 0.0, 1.0
    level = drag_resistance(gas, friction_factor(arc) * arc.length / arc.diameter, arc.diameter)
    from, to = ends(network, arc)
    rise = network.nodes[to].height - network.nodes[from].height
    iszero(rise) && return level, 1.0
    weight = (gas.b1 + gas.b2 * q)^2 / (gas.b1 / 2 + gas.b2 * q / 3) / gas.sound_speed^2
    exponent = GRAVITY * rise * weight
    return level * expm1(exponent) / exponent, exp(exponent)
end

"By node, with the limits of the pipes that end there."
function potential_limits(network::Network)
    low = [node.pressure_min for node in network.nodes]
    ceiling = min(max(HIGHEST_PRESSURE, 10maximum(low)), pressure_ceiling(network.gas))
    high = [min(node.pressure_max, ceiling) for node in network.nodes]
    for arc in network.arcs, node in ends(network, arc)
        low[node], high[node] = max(low[node], arc.pressure_min), min(high[node], arc.pressure_max)
    end
    if maximum(low) > pressure_ceiling(network.gas)
        throw(ArgumentError("the gas's density law holds up to $ceiling Pa, but a node needs more"))
    end
    curve = potential_curve(network.gas)
    return Limits[(curve(a / PRESSURE), curve(max(b, 0.0) / PRESSURE)) for (a, b) in zip(low, high)]
end

"By supply. An unlimited one gets a limit that can never be the one that binds."
function supply_limits(network::Network)
    wanted = sum(demand.flow_max for demand in network.demands; init = 0.0)
    spare = max(wanted - sum(supply.flow_min for supply in network.supplies; init = 0.0), 0.0)
    return Limits[
        (s.flow_min, is_endless(s.flow_max) ? s.flow_min + spare + FLOW : s.flow_max) ./ FLOW
        for s in network.supplies
    ]
end

"By arc. A limit that is as good as none is replaced by one that loses no optimum."
function flow_limits(network::Network, potentials::Vector{Limits})
    given = Limits[(arc.flow_min, arc.flow_max) ./ FLOW for arc in network.arcs]
    any(range -> any(is_endless, range), given) || return given
    constants = [resistance_and_gain(network, arc) for arc in network.arcs]
    steepest = maximum(last, potentials) * max(maximum(last, constants), 1.0)
    capacity(resistance) = resistance > 0 ? sqrt(steepest / resistance) : 0.0
    # Gas is on its way to an exit, or circulates through a resistance, or is forced to by a limit.
    most = sum(max(high, 0.0) for (_, high) in supply_limits(network); init = 0.0)
    most += sum(max(-demand.flow_min / FLOW, 0.0) for demand in network.demands; init = 0.0)
    for (arc, (resistance, _), (low, high)) in zip(network.arcs, constants, given)
        most += capacity(resistance) + sum(capacity, station_resistances(network.gas, arc))
        most += abs(clamp(0.0, low, high))
    end
    return map(constants, given) do (resistance, _), (low, high)
        reach = resistance > 0 ? capacity(resistance) : most
        (is_endless(low) ? -reach : low, is_endless(high) ? reach : high)
    end
end

function station_resistances(gas::Gas, arc::Arc)
    inlet = drag_resistance(gas, arc.drag_in, arc.diameter_in)
    return inlet, drag_resistance(gas, arc.drag_out, arc.diameter_out)
end
