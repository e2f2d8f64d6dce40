# A local optimum of a smooth program. It proves nothing.

"""
    descend(program, solver, start; seconds = Inf) -> LinearOutcome

The last iterate of a local solver such as Ipopt, with the rows' duals. The verdict is `:solved` if
it has converged, and else `:stopped`. Binaries count as continuous.
"""
function descend(program::Program, solver::Solver, start::Vector{Float64}; seconds::Real = Inf)
    deadline = time() + seconds
    try
        model = law_model(solver; uses_abs = true)
        x, rows = load!(model, program)
        foreach(unset_binary, x[program.binary])
        foreach(set_start_value, x, start)
        optimize_until!(model, deadline, never)
        status = termination_status(model)
        converged = status in (MOI.LOCALLY_SOLVED, MOI.ALMOST_LOCALLY_SOLVED, MOI.OPTIMAL)
        return LinearOutcome(;
            verdict = converged ? :solved : :stopped,
            x = has_values(model) ? values_of(model, x) : nothing,
            duals = has_duals(model) ? row_duals(model, rows) : nothing,
            message = status_message(solver, status),
            interrupted = status == MOI.INTERRUPTED,
        )
    catch failure
        failure isa InterruptException && rethrow()
        return LinearOutcome(; message = failure_message(solver.name, failure))
    end
end
