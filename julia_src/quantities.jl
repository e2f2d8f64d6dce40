# A steady model in SI units: expressions to extend it with, and its solution.

"""
    pressure(model, node)

The pressure at a node in Pa, as an expression. The model works in potentials, so this may add a
variable and its law: call it before solving, and read results with [`operating_point`](@ref).
"""
pressure(model::Model, node::AbstractString) = PRESSURE *
    pressure_at!(model, model[:potential][node])

"""
    flow(model, arc)

The flow along an arc in kg/s, as an expression.
"""
flow(model::Model, arc::AbstractString) = FLOW * model[:flow][arc]

"""
    supply(model, id)

What a supply delivers in kg/s, as an expression.
"""
supply(model::Model, id::AbstractString) = FLOW * model[:supply][id]

"""
    demand(model, id)

What a demand withdraws in kg/s, as an expression.
"""
demand(model::Model, id::AbstractString) = FLOW * model[:demand][id]

"""
    in_state(model, arc, state)

An expression that is 1 if a valve or station is `:closed`, `:open`, `:active` or in `:bypass`, and
otherwise 0. A station that is not closed is open.
"""
function in_state(model::Model, arc::AbstractString, state::Symbol)
    check_choice("state", state, (:closed, :open, :active, :bypass))
    parts = steady(model)
    position = parts.network.arc_position[arc]
    element = parts.network.arcs[position]
    require(element.kind in (:valve, STATIONS...), element, "it is no valve or station")
    return state_indicator(parts, position, state)
end

"By arc, the mode at the model's point; `nothing` for an arc that has none."
function chosen_modes(model::Model)
    return Union{Mode, Nothing}[
        isempty(modes) ? nothing : first(modes[argmax(values_of(model, last.(modes)))])
        for modes in steady(model).modes
    ]
end

"""
    operating_point(model) -> (; pressure, flow, supply, demand, state)

The solution of a steady model, as dictionaries by id, in Pa and kg/s. It has not been verified.
"""
function operating_point(model::Model)
    parts = steady(model)
    network, curve = parts.network, potential_curve(parts.network.gas)
    by_id(unit, elements, variables) = Dict(
        e.id => unit(x)
        for (e, x) in zip(elements, values_of(model, variables))
    )
    in_kg_per_s(x) = FLOW * x
    return (
        pressure = by_id(x -> PRESSURE * inverse(curve, x), network.nodes, parts.potential),
        flow = by_id(in_kg_per_s, network.arcs, parts.flow),
        supply = by_id(in_kg_per_s, network.supplies, parts.supply),
        demand = by_id(in_kg_per_s, network.demands, parts.demand),
        state = Dict(
            arc.id => mode.state
            for (arc, mode) in zip(network.arcs, chosen_modes(model))
            if !isnothing(mode) && mode.state != :passive
        )
    )
end
