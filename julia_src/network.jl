# A gas network with one nomination, in SI units. The fields are the columns of pygasjl's cases.

"""
    Gas(; sound_speed, b1 = 1, b2 = 0)

An isothermal gas of density `(b1 p + b2 p^2) / sound_speed^2`; by default an ideal one.
"""
Base.@kwdef struct Gas
    sound_speed::Float64
    b1::Float64 = 1.0
    b2::Float64 = 0.0
end

"    Node(; id, pressure_max, pressure_min = 0, height = 0)"
Base.@kwdef struct Node
    id::String
    pressure_min::Float64 = 0.0
    pressure_max::Float64
    height::Float64 = 0.0
end

"""
    Arc(; id, kind, from_node, to_node, ...)

Any arc may have `flow_min` and `flow_max`. The other fields depend on its `kind`:

| `kind` | Fields |
| :-- | :-- |
| `:pipe` | `length`, `diameter`, `roughness` or `friction`, `pressure_min`, `pressure_max` |
| `:short_pipe` | |
| `:resistor` | `drag`, `diameter` |
| `:loss_resistor` | `pressure_loss` |
| `:valve` | `differential_max`, while closed |
| `:control_valve` | `differential_min`, `differential_max`, `pressure_set`, and a station's |
| `:compressor` | a station's |

A station has limits on its `ratio`, `inlet` and `outlet`, a `loss`, `drag` and `diameter` on
either side, and may have a `bypass`, which without `forward_bypass` takes only reverse flow. While
active, `reverse` flow is `:blocked`, `:mirrored` (inlet and outlet change places) or `:unchanged`.
"""
Base.@kwdef struct Arc
    id::String
    kind::Symbol
    from_node::String
    to_node::String
    flow_min::Float64 = -Inf
    flow_max::Float64 = Inf
    length::Float64 = NaN
    diameter::Float64 = NaN
    roughness::Float64 = NaN
    friction::Float64 = NaN
    pressure_min::Float64 = 0.0
    pressure_max::Float64 = Inf
    drag::Float64 = NaN
    pressure_loss::Float64 = NaN
    differential_min::Float64 = 0.0
    differential_max::Float64 = Inf
    pressure_set::Float64 = NaN
    ratio_min::Float64 = kind == :compressor ? 1.0 : 0.0
    ratio_max::Float64 = Inf
    inlet_min::Float64 = 0.0
    inlet_max::Float64 = Inf
    outlet_min::Float64 = 0.0
    outlet_max::Float64 = Inf
    loss_in::Float64 = 0.0
    loss_out::Float64 = 0.0
    drag_in::Float64 = 0.0
    diameter_in::Float64 = NaN
    drag_out::Float64 = 0.0
    diameter_out::Float64 = NaN
    bypass::Bool = true
    reverse::Symbol = :blocked
    forward_bypass::Bool = true
end

const STATIONS = (:control_valve, :compressor)
const SWITCHED = (:loss_resistor, :valve, STATIONS...)

"    Supply(; id, node, flow_max, flow_min = 0, cost = 0)"
Base.@kwdef struct Supply
    id::String
    node::String
    flow_min::Float64 = 0.0
    flow_max::Float64
    cost::Float64 = 0.0
end

"    Demand(; id, node, flow_max, flow_min = flow_max, value = 0)"
Base.@kwdef struct Demand
    id::String
    node::String
    flow_max::Float64
    flow_min::Float64 = flow_max
    value::Float64 = 0.0
end

"""
    Setting(; arc, state, direction = :any)

`state` is `:closed`, `:open` (for a station: either of the next two), `:active` or `:bypass`.
`direction` is `:any`, `:forward` or `:backward`.
"""
Base.@kwdef struct Setting
    arc::String
    state::Symbol
    direction::Symbol = :any
end

"    Decision(id, settings)"
struct Decision
    id::String
    settings::Vector{Setting}
end

"""
    DecisionGroup(id, decisions)

Exactly one of the decisions is followed.
"""
struct DecisionGroup
    id::String
    decisions::Vector{Decision}
end

"""
    Network(; gas, nodes, arcs, supplies, demands, groups = [], reference_pressure)

The weight of the gas in a sloping pipe is taken at `reference_pressure`, by default the mean
midpoint of the nodes' limits. Throws an `ArgumentError` naming any element that cannot be used.
"""
struct Network
    gas::Gas
    nodes::Vector{Node}
    arcs::Vector{Arc}
    supplies::Vector{Supply}
    demands::Vector{Demand}
    groups::Vector{DecisionGroup}
    reference_pressure::Float64
    node_position::Dict{String, Int}
    arc_position::Dict{String, Int}
end

function Network(;
    gas,
    nodes,
    arcs,
    supplies,
    demands,
    groups = DecisionGroup[],
    reference_pressure = mean_pressure(nodes),
)
    foreach(positions, (supplies, demands))
    lookups = positions(nodes), positions(arcs)
    network = Network(gas, nodes, arcs, supplies, demands, groups, reference_pressure, lookups...)
    check(network)
    return network
end

"A node without a real upper limit is taken to work like those that have one."
function mean_pressure(nodes)
    is_real(node) = node.pressure_max <= HIGHEST_PRESSURE
    usual = maximum(n -> is_real(n) ? n.pressure_max : n.pressure_min, nodes)
    return sum(n -> n.pressure_min + (is_real(n) ? n.pressure_max : usual), nodes) / 2length(nodes)
end

function positions(elements)
    position = Dict{String, Int}()
    for (k, element) in enumerate(elements)
        require(get!(position, element.id, k) == k, element, "its id is used twice")
    end
    return position
end

function require(holds::Bool, element, cause::String)
    holds || throw(ArgumentError("$(nameof(typeof(element))) $(repr(element.id)): $cause"))
    return nothing
end

function check(network::Network)
    is_node(id) = haskey(network.node_position, id)
    for node in network.nodes
        require(isfinite(node.pressure_max), node, "pressure_max must be finite")
    end
    for arc in network.arcs
        require(is_node(arc.from_node) && is_node(arc.to_node), arc, "an end is not a node")
        require(arc.kind in (:pipe, :short_pipe, :resistor, SWITCHED...), arc, "unknown kind")
        require(arc.reverse in (:blocked, :mirrored, :unchanged), arc, "unknown reverse")
        require(!any(isnan, needed_sizes(arc)), arc, "a size that its kind needs is missing")
    end
    for terminals in (network.supplies, network.demands), terminal in terminals
        require(is_node(terminal.node), terminal, "its node does not exist")
    end
    for group in network.groups, decision in group.decisions, setting in decision.settings
        position = get(network.arc_position, setting.arc, 0)
        can_be_set = position > 0 && network.arcs[position].kind in (:valve, STATIONS...)
        require(can_be_set, decision, "it sets an arc that is no valve or station")
        require(setting.state in (:closed, :open, :active, :bypass), decision, "unknown state")
        require(setting.direction in (:any, :forward, :backward), decision, "unknown direction")
    end
    return nothing
end

function needed_sizes(arc::Arc)
    arc.kind == :pipe && return [arc.length, arc.diameter, friction_factor(arc)]
    arc.kind == :resistor && return [arc.drag, arc.diameter]
    arc.kind == :loss_resistor && return [arc.pressure_loss]
    return [arc.diameter_in, arc.diameter_out][[arc.drag_in > 0, arc.drag_out > 0]]
end

ends(network::Network, arc::Arc) = network.node_position[arc.from_node],
    network.node_position[arc.to_node]
