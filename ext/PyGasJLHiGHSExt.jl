module PyGasJLHiGHSExt

import HiGHS
import PyGasJL
using JuMP
using PrecompileTools: @compile_workload

function PyGasJL.set_cutoff!(::HiGHS.Optimizer, model::Model, cutoff::Float64)
    # On a linear program the option would end the simplex method without a verdict.
    PyGasJL.branches(model) || return PyGasJL.set_cutoff!(nothing, model, cutoff)
    set_attribute(model, "objective_bound", cutoff)
    return nothing
end

function PyGasJL.run_solver!(highs::HiGHS.Optimizer, model::Model, @nospecialize(stop))
    if stop !== PyGasJL.never
        PyGasJL.attach!(model)
        polls = [HiGHS.kHighsCallbackMipInterrupt, HiGHS.kHighsCallbackIpmInterrupt]
        MOI.set(highs, HiGHS.CallbackFunction(polls), (_, _, _) -> Cint(stop()::Bool))
    end
    optimize!(model)
    if HiGHS.Highs_getModelStatus(highs) == HiGHS.kHighsModelStatusNotset
        # Another user of HiGHS in this process has fixed the number of threads.
        set_attribute(model, "threads", 0)
        optimize!(model)
    end
    return nothing
end

@compile_workload PyGasJL.rehearse(HiGHS.Optimizer)

end
