# Valves, stations and loss resistors, with a binary for each mode. And the decision groups.

function add_switch!(model::Model, parts::Steady, position::Int)
    arc, flow = parts.network.arcs[position], parts.flow[position]
    from, to = (parts.potential[node] for node in ends(parts.network, arc))
    least, most = AffExpr(), AffExpr()
    for mode in modes_of(parts.network.gas, arc)
        low, high = overlap(mode.flow, limits(flow))
        conflicts(low, high) && continue
        low, high = min(low, last(mode.flow)), max(high, first(mode.flow))
        chosen = add_binary!(model, "$(mode.state)$(mode.backward ? "_backward" : "")[$(arc.id)]")
        push!(parts.modes[position], mode => chosen)
        add_to_expression!(least, low, chosen)
        add_to_expression!(most, high, chosen)
        inlet, outlet = mode.backward ? (to, from) : (from, to)
        curve = potential_curve(parts.network.gas)
        add_implication!(model, chosen, inlet, curve.(mode.inlet)...)
        add_implication!(model, chosen, outlet, curve.(mode.outlet)...)
        if any(>(0), mode.resistance)
            through = add_station_flow!(model, chosen, flow, (low, high), mode.backward)
            inlet = behind_drag!(model, inlet, through, first(mode.resistance), -1.0)
            outlet = behind_drag!(model, outlet, through, last(mode.resistance), 1.0)
        end
        foreach(rule -> add_condition!(model, curve, chosen, inlet, outlet, rule), conditions(mode))
    end
    @constraint(model, total(last.(parts.modes[position])) == 1)
    @constraint(model, flow >= least)
    @constraint(model, flow <= most)
    return nothing
end

"The flow from inlet to outlet while a mode is chosen, and 0 otherwise."
function add_station_flow!(model::Model, chosen, flow, range::Limits, backward::Bool)
    direction = backward ? -1.0 : 1.0
    low, high = minmax((direction .* range)...)
    through = add_bounded!(model, min(low, 0.0), max(high, 0.0))
    @constraint(model, through >= low * chosen)
    @constraint(model, through <= high * chosen)
    add_implication!(model, chosen, through - direction * flow, 0.0, 0.0)
    return through
end

"The potential on the machine's side of a station's inlet (`side` -1) or outlet (1) piping."
function behind_drag!(model::Model, outer::VariableRef, through, resistance::Float64, side::Float64)
    resistance > 0 || return outer
    shifted = outer + side * add_drop!(model, through, resistance)
    inner = add_bounded!(model, max.(limits(shifted), 0.0)...)
    @constraint(model, inner == shifted)
    return inner
end

"""
While `chosen`: `a p_inlet + b p_outlet <= limit`. The relaxations state it in pressures, as
published. The exact model states it in potentials where that is the same, which spares laws.
"""
function add_condition!(model::Model, curve::Cubic, chosen, inlet, outlet, (a, b, limit))
    worst(weight, potential) = maximum(weight .* pressure_limits(curve, potential))
    worst(a, inlet) + worst(b, outlet) > limit || return nothing
    if formulation(model).method == :minlp && iszero(limit) && (a == -b || iszero(curve.cube))
        add_implication!(model, chosen, a * abs(a) * inlet + b * abs(b) * outlet, -Inf, 0.0)
    else
        body = a * pressure_at!(model, inlet) + b * pressure_at!(model, outlet)
        add_implication!(model, chosen, body, -Inf, limit)
    end
    return nothing
end

function add_decision_group!(model::Model, parts::Steady, group::DecisionGroup)
    decided = [add_binary!(model, "decision[$(group.id),$(d.id)]") for d in group.decisions]
    append!(parts.decisions, decided)
    @constraint(model, total(decided) == 1)
    # The decisions exclude each other, so those that ask the same of an arc share a row.
    askers = Dict{Tuple{Int, Symbol}, AffExpr}()
    for (decision, chosen) in zip(group.decisions, decided)
        model[:decision][(group.id, decision.id)] = chosen
        for (; arc, state, direction) in decision.settings
            asked = state == :closed ? [state, :forward, :backward] : [state, direction]
            for what in filter(!=(:any), asked)
                key = (parts.network.arc_position[arc], what)
                add_to_expression!(get!(AffExpr, askers, key), chosen)
            end
        end
    end
    for (position, what) in sort!(collect(keys(askers)))
        asker = askers[(position, what)]
        if what in (:forward, :backward)
            range = what == :forward ? FORWARD : BACKWARD
            add_implication!(model, asker, parts.flow[position], range...)
        else
            @constraint(model, asker <= state_indicator(parts, position, what))
        end
    end
    return nothing
end

function state_indicator(parts::Steady, position::Int, state::Symbol)
    return total(chosen for (mode, chosen) in parts.modes[position] if is_in(mode, state))
end
