# One solver call, and what its answer proves.

"""
`verdict` is `:solved` (to the gap), `:infeasible` (nothing is cheaper than the cutoff) or
`:stopped`. No point costs less than `bound`. With `has_point`, the model holds one.
"""
Base.@kwdef struct Outcome
    verdict::Symbol = :stopped
    has_point::Bool = false
    bound::Float64 = -Inf
    message::String = ""
    interrupted::Bool = false
end

const LIMITS = (
    MOI.TIME_LIMIT,
    MOI.NODE_LIMIT,
    MOI.SOLUTION_LIMIT,
    MOI.MEMORY_LIMIT,
    MOI.INTERRUPTED,
)

never() = false

"""
    solve!(model; seconds, gap = 1e-6, nodes, cutoff, lean, presolve = true, doubt, confirm, stop)

Minimise a [`law_model`](@ref) or [`steady_model`](@ref) that was given a solver. A local solver's
verdict proves nothing, and a failure is `:stopped`. Returns an [`Outcome`](@ref).

A `cutoff` stays in the model. `lean` marks one of many short searches, where costly heuristics do
not pay. With `doubt` (the default) a MILP's infeasibility must also hold without presolve, and with
`confirm` so must its optimum. A solver whose presolve cannot be turned off confirms neither.
HiGHS polls `stop()` as it branches.
"""
function solve!(
    model::Model;
    seconds::Real = Inf,
    gap::Real = 1.0e-6,
    nodes::Union{Int, Nothing} = nothing,
    cutoff::Real = Inf,
    lean::Bool = false,
    presolve::Bool = true,
    doubt::Bool = true,
    confirm::Bool = false,
    stop = never,
)
    deadline, solver = time() + seconds, formulation(model).solver
    isnothing(solver) && throw(ArgumentError("the model was built without a solver"))
    objective_sense(model) == MAX_SENSE && throw(ArgumentError("only minimising is supported"))
    infeasible = Outcome(; verdict = :infeasible, bound = cutoff)
    any(x -> conflicts(limits(x)...), all_variables(model)) && return infeasible
    seconds > 0 || return Outcome(; message = "time limit")
    try
        tune!(model, solver, :solving)
        lean && tune!(model, solver, :lean)
        set_if_supported!(model, MOI.RelativeGapTolerance(), Float64(gap))
        isnothing(nodes) || set_node_limit!(model, solver, nodes)
        set_options!(model, solver.options)
        presolve || tune!(model, solver, :no_presolve) || return unconfirmed(solver, false)
        isfinite(cutoff) && set_cutoff!(unsafe_backend(model), model, Float64(cutoff))
        optimize_until!(model, deadline, stop)
        # Presolve is where false claims come from, so the claim must survive without it.
        if doubt && presolve && is_infeasible(model) && is_linear(model)
            can_confirm(solver) || return unconfirmed(solver, false)
            afresh!(model, solver, Float64(cutoff))
            optimize_until!(model, deadline, stop)
        end
        is_infeasible(model) && return infeasible
        found = outcome(model, solver, Float64(cutoff))
        is_doubted = confirm && found.verdict == :solved && is_linear(model) && branches(model)
        is_doubted || return found
        return confirmed!(model, solver, found, Float64(cutoff), deadline, stop)
    catch failure
        failure isa InterruptException && rethrow()
        return Outcome(; message = failure_message(solver.name, failure))
    end
end

"Without presolve, and with no memory of the last answer, which SCIP would only repeat."
function afresh!(model::Model, solver::Solver, cutoff::Float64)
    MOI.Utilities.reset_optimizer(model)
    tune!(model, solver, :no_presolve)
    isfinite(cutoff) && set_cutoff!(unsafe_backend(model), model, cutoff)
    return nothing
end

"The same solve without presolve, from the point that was found; the lesser bound counts."
function confirmed!(model, solver::Solver, found::Outcome, cutoff::Float64, deadline::Float64, stop)
    variables = all_variables(model)
    point = values_of(model, variables)
    can_confirm(solver) || return unconfirmed(solver, found.has_point)
    afresh!(model, solver, cutoff)
    foreach(set_start_value, variables, point)
    optimize_until!(model, deadline, stop)
    return outcome(model, solver, found.bound)
end

function unconfirmed(solver::Solver, has_point::Bool)
    message = "$(solver.name) confirms nothing, since its presolve cannot be turned off"
    return Outcome(; has_point, message)
end

status_message(solver, status) = "$(solver.name): " * lowercase(replace("$status", '_' => ' '))

function failure_message(name::String, @nospecialize(failure))
    return "$name failed: " * first(join(split(sprint(showerror, failure)), ' '), 300)
end

function optimize_until!(model::Model, deadline::Float64, @nospecialize(stop))
    seconds = isfinite(deadline) ? max(deadline - time(), 0.0) : nothing
    set_if_supported!(model, MOI.TimeLimitSec(), seconds)
    run_solver!(unsafe_backend(model), model, stop)
    return nothing
end

function is_infeasible(model::Model)
    status = termination_status(model)
    status == MOI.INFEASIBLE_OR_UNBOUNDED || return status == MOI.INFEASIBLE
    cost = objective_function(model)
    return cost isa Union{VariableRef, AffExpr} && isfinite(first(limits(cost)))
end

function outcome(model::Model, solver::Solver, ceiling::Float64)
    status = termination_status(model)
    has_point = primal_status(model) in (MOI.FEASIBLE_POINT, MOI.NEARLY_FEASIBLE_POINT)
    bound = -Inf
    if is_linear(model) && !branches(model)
        status == MOI.OPTIMAL && (bound = objective_value(model))
    elseif status == MOI.OPTIMAL || status in LIMITS
        bound = reported_bound(model)
    end
    return Outcome(;
        verdict = status == MOI.OPTIMAL && has_point ? :solved : :stopped,
        has_point,
        bound = abs(bound) < 1.0e19 ? min(bound, ceiling) : -Inf,
        message = status_message(solver, status),
        interrupted = status == MOI.INTERRUPTED,
    )
end

function is_linear(model::Model)
    return all(F <: Union{VariableRef, AffExpr} for (F, _) in list_of_constraint_types(model))
end

function branches(model::Model)
    return any(S <: Union{MOI.ZeroOne, MOI.Integer} for (_, S) in list_of_constraint_types(model))
end

"Copy the model to its solver now, for settings that the copy would erase."
function attach!(model::Model)
    is_pending = MOI.Utilities.state(backend(model)) == MOI.Utilities.EMPTY_OPTIMIZER
    is_pending && MOI.Utilities.attach_optimizer(model)
    return nothing
end

function reported_bound(model::Model)::Float64
    try
        return objective_bound(model)
    catch
        # not every solver has one, or has one yet
        return -Inf
    end
end

"The values of `variables` at the model's point."
values_of(model::Model, variables::Vector{VariableRef})::Vector{Float64} = values_of(
    unsafe_backend(model),
    model,
    variables,
)

# The extensions for single solvers refine these three, by the type of the first argument.

values_of(_, ::Model, variables::Vector{VariableRef}) = Float64[value(x) for x in variables]

run_solver!(_, model::Model, @nospecialize(_stop)) = optimize!(model)

function set_cutoff!(_, model::Model, cutoff::Float64)
    @constraint(model, objective_function(model) <= cutoff)
    return nothing
end
