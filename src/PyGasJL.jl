"""
The JuMP core of pygasjl: steady gas flow models, polyhedral and conic relaxations, and a loader
for any of pygasjl's programs. Start with [`Network`](@ref) and [`steady_model`](@ref).
"""
module PyGasJL

using JuMP
using PrecompileTools: @compile_workload

export Arc, Decision, DecisionGroup, Demand, Gas, Network, Node, Setting, Supply
export steady_model, operating_point, pressure, flow, supply, demand, in_state
export Cubic, MeanPressure, Power, Product, SignedSquare, Square, Univariate
export add_envelope!, add_law!, add_misoc!, base_partition, law_model
export Solver, solve!

# Julia looks for a package's entry point here; the sources are in julia_src/.
include("../julia_src/bounds.jl")
include("../julia_src/laws.jl")
include("../julia_src/envelopes.jl")
include("../julia_src/solvers.jl")
include("../julia_src/formulation.jl")
include("../julia_src/misoc.jl")
include("../julia_src/exact.jl")
include("../julia_src/solve.jl")
include("../julia_src/program.jl")
include("../julia_src/session.jl")
include("../julia_src/descend.jl")
include("../julia_src/network.jl")
include("../julia_src/physics.jl")
include("../julia_src/modes.jl")
include("../julia_src/steady.jl")
include("../julia_src/switches.jl")
include("../julia_src/quantities.jl")
include("../julia_src/packet.jl")
include("../julia_src/bridge.jl")
include("../julia_src/workload.jl")

end
