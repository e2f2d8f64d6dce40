"""
One way to operate a valve, a station or a loss resistor, in model units.

The inlet is the arc's from node, or its to node if `backward`. Suction is the inlet's pressure less
its losses, and discharge the outlet's plus its losses. `drop` limits suction minus discharge, and
`ratio` discharge over suction. `flow` is always measured along the arc.
"""
Base.@kwdef struct Mode
    state::Symbol
    backward::Bool = false
    flow::Limits = (-Inf, Inf)
    drop::Limits = (-Inf, Inf)
    ratio::Limits = (0.0, Inf)
    inlet::Limits = (0.0, Inf)
    outlet::Limits = (0.0, Inf)
    loss::Tuple{Float64, Float64} = (0.0, 0.0) # at the inlet, and at the outlet
    resistance::Tuple{Float64, Float64} = (0.0, 0.0)
end

const ZERO, FORWARD, BACKWARD = (0.0, 0.0), (0.0, Inf), (-Inf, 0.0)

function modes_of(gas::Gas, arc::Arc)
    if arc.kind == :loss_resistor
        drop = (arc.pressure_loss, arc.pressure_loss) ./ PRESSURE
        return [
            Mode(; state = :passive, flow = FORWARD, drop),
            Mode(; state = :passive, flow = BACKWARD, drop, backward = true),
        ]
    elseif arc.kind == :valve
        drop = (-arc.differential_max, arc.differential_max) ./ PRESSURE
        return [Mode(; state = :open, drop = ZERO), Mode(; state = :closed, flow = ZERO, drop)]
    end
    set_point = isnan(arc.pressure_set) ? FORWARD : (arc.pressure_set, arc.pressure_set)
    differential = (arc.differential_min, arc.differential_max)
    active = (
        state = :active,
        drop = arc.kind == :control_valve ? differential ./ PRESSURE : (-Inf, Inf),
        ratio = (arc.ratio_min, arc.ratio_max),
        inlet = (max(arc.inlet_min, arc.loss_in), arc.inlet_max) ./ PRESSURE,
        outlet = overlap((arc.outlet_min, arc.outlet_max), set_point) ./ PRESSURE,
        loss = (arc.loss_in, arc.loss_out) ./ PRESSURE,
        resistance = station_resistances(gas, arc),
    )
    flow = arc.forward_bypass ? (-Inf, Inf) : BACKWARD
    bypass = Mode(; state = :bypass, flow, drop = ZERO, outlet = (0.0, last(set_point) / PRESSURE))
    modes = arc.bypass ? [bypass] : Mode[]
    push!(modes, Mode(; active..., flow = arc.reverse == :unchanged ? (-Inf, Inf) : FORWARD))
    arc.reverse == :mirrored && push!(modes, Mode(; active..., flow = BACKWARD, backward = true))
    return push!(modes, Mode(; state = :closed, flow = ZERO))
end

overlap(a::Limits, b::Limits) = (max(first(a), first(b)), min(last(a), last(b)))

"Whether a mode is one of those that a decision or a user means by `state`."
is_in(mode::Mode, state::Symbol) = mode.state == state ||
    (state == :open && mode.state in (:active, :bypass))

"""
The limits on drop and ratio, each as `(a, b, limit)` in `a inlet + b outlet <= limit`. These are
the pressures behind any drag, so only the fixed losses appear.
"""
function conditions(mode::Mode)
    (loss_in, loss_out), (least, most) = mode.loss, mode.ratio
    rules = [
        (1.0, -1.0, last(mode.drop) + loss_in + loss_out),
        (-1.0, 1.0, -first(mode.drop) - loss_in - loss_out),
    ]
    least > 0 && push!(rules, (least, -1.0, least * loss_in + loss_out))
    isfinite(most) && push!(rules, (-most, 1.0, -most * loss_in - loss_out))
    return filter!(rule -> isfinite(last(rule)), rules)
end
