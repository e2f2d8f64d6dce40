# Steady optimal gas flow: nodes, terminals, the balance and the passive arcs.

"The variables of a steady model, in the order of its network's elements."
struct Steady
    network::Network
    potential::Vector{VariableRef}
    flow::Vector{VariableRef}
    supply::Vector{VariableRef}
    demand::Vector{VariableRef}
    modes::Vector{Vector{Pair{Mode, VariableRef}}}
    decisions::Vector{VariableRef}
    pressure::Dict{VariableRef, VariableRef} # by potential, and only where one is needed
end

steady(model::Model) = model.ext[:pygasjl_steady]::Steady

# Entries and exits may differ by this share of the flow, or of 10 kg/s if that is less.
const IMBALANCE = 9.0e-5

"""
    steady_model(network, solver = nothing; method = :minlp, envelope = :lp) -> JuMP.Model

The cheapest supplies and settings that carry the network's demands: exactly (`:minlp`), or in the
polyhedral (`:lr`) or conic (`:misoc`) relaxation. The arguments are those of [`law_model`](@ref).

Extend it through [`pressure`](@ref), [`flow`](@ref), [`supply`](@ref), [`demand`](@ref) and
[`in_state`](@ref), which are in SI units. The variables themselves are in MPa and 10 kg/s:
`model[:potential]`, `[:flow]`, `[:supply]` and `[:demand]` are dictionaries by id, as are the
constraints `model[:balance]`; `model[:decision]` goes by `(group, decision)`.
"""
function steady_model(network::Network, solver = nothing; choices...)
    model = law_model(solver; choices...)
    add_steady_flow!(model, network)
    return model
end

function add_steady_flow!(model::Model, network::Network)
    (; nodes, arcs, supplies, demands) = network
    potentials = potential_limits(network)
    withdrawals = Limits[(demand.flow_min, demand.flow_max) ./ FLOW for demand in demands]
    parts = Steady(
        network,
        add_named!(model, :potential, nodes, potentials),
        add_named!(model, :flow, arcs, flow_limits(network, potentials)),
        add_named!(model, :supply, supplies, supply_limits(network)),
        add_named!(model, :demand, demands, withdrawals),
        [Pair{Mode, VariableRef}[] for _ in arcs],
        VariableRef[],
        Dict{VariableRef, VariableRef}(),
    )
    model.ext[:pygasjl_steady] = parts
    cost = weighted_sum([FLOW * supply.cost for supply in supplies], parts.supply)
    worth = weighted_sum([FLOW * demand.value for demand in demands], parts.demand)
    @objective(model, Min, cost - worth)
    add_balance!(model, parts)
    for (position, arc) in pairs(arcs)
        add_arc! = arc.kind in SWITCHED ? add_switch! : add_pipe!
        add_arc!(model, parts, position)
    end
    model[:decision] = Dict{Tuple{String, String}, VariableRef}()
    foreach(group -> add_decision_group!(model, parts, group), network.groups)
    return nothing
end

function add_named!(model::Model, name::Symbol, elements::Vector, ranges::Vector{Limits})
    ids = String[element.id for element in elements]
    variables = VariableRef[
        add_bounded!(model, low, high, "$name[$id]")
        for (id, (low, high)) in zip(ids, ranges)
    ]
    model[name] = Dict{String, VariableRef}(zip(ids, variables))
    return variables
end

function add_balance!(model::Model, parts::Steady)
    network = parts.network
    inflow = [AffExpr() for _ in network.nodes]
    for (arc, flow) in zip(network.arcs, parts.flow)
        from, to = ends(network, arc)
        add_to_expression!(inflow[from], -1.0, flow)
        add_to_expression!(inflow[to], 1.0, flow)
    end
    at = [network.node_position[t.node] for ts in (network.supplies, network.demands) for t in ts]
    injections = AffExpr[1.0 .* parts.supply; -1.0 .* parts.demand]
    foreach((node, injection) -> add_to_expression!(inflow[node], injection), at, injections)
    # Entries and exits that differ by a rounding error are made to meet, at the largest.
    ranges = Limits[limits(injection) for injection in injections]
    surplus = clamp(0.0, sum(first, ranges; init = 0.0), sum(last, ranges; init = 0.0))
    load = max(sum(r -> max(last(r), 0.0), ranges; init = 0.0), abs(surplus))
    if 0 < abs(surplus) <= IMBALANCE * min(1.0, exp10(floor(log10(load))))
        add_to_expression!(inflow[at[argmax(last.(ranges))]], -surplus)
    end
    model[:balance] = Dict{String, ConstraintRef}(
        node.id => @constraint(model, net == 0, base_name = "balance[$(node.id)]")
        for (node, net) in zip(network.nodes, inflow)
    )
    return nothing
end

"A pipe, a short pipe or a resistor."
function add_pipe!(model::Model, parts::Steady, position::Int)
    arc = parts.network.arcs[position]
    from, to = ends(parts.network, arc)
    resistance, gain = resistance_and_gain(parts.network, arc)
    drop = AffExpr()
    resistance > 0 && add_to_expression!(drop, add_drop!(model, parts.flow[position], resistance))
    @constraint(model, parts.potential[from] - gain * parts.potential[to] == drop)
    return nothing
end

"A variable equal to `resistance flow |flow|`."
function add_drop!(model::Model, flow::VariableRef, resistance::Float64)
    law = SignedSquare(resistance)
    drop = add_bounded!(model, law.(limits(flow))...)
    add_law!(model, law, drop, flow)
    return drop
end

"The pressure variable of a potential, which is added with its law on first use."
function pressure_at!(model::Model, potential::VariableRef)
    parts = steady(model)
    return get!(parts.pressure, potential) do
        curve = potential_curve(parts.network.gas)
        label = replace(name(potential), "potential" => "pressure"; count = 1)
        variable = add_bounded!(model, pressure_limits(curve, potential)..., label)
        add_law!(model, curve, potential, variable)
        variable
    end
end

function pressure_limits(curve::Cubic, potential::VariableRef)
    return map(limit -> inverse(curve, limit), limits(potential))
end
