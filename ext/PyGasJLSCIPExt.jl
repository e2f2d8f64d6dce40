module PyGasJLSCIPExt

import PyGasJL
import SCIP
using JuMP
using PrecompileTools: @compile_workload

function PyGasJL.set_cutoff!(scip::SCIP.Optimizer, model::Model, cutoff::Float64)
    PyGasJL.attach!(model)
    SCIP.@SCIP_CALL SCIP.SCIPsetObjlimit(scip, cutoff)
    return nothing
end

# SCIP.jl withholds the best point after Ctrl-C.
function PyGasJL.values_of(scip::SCIP.Optimizer, model::Model, variables::Vector{VariableRef})
    if termination_status(model) != MOI.INTERRUPTED
        return PyGasJL.values_of(nothing, model, variables)
    end
    best = SCIP.SCIPgetBestSol(scip)
    return [SCIP.SCIPgetSolVal(scip, best, SCIP.var(scip, optimizer_index(x))) for x in variables]
end

@compile_workload PyGasJL.rehearse(SCIP.Optimizer)

end
