"""
    Session(solver)

Solves one linear program after another. Where a program has the shape of the last, or only adds
rows to it, the model is edited in place, so that the solver can go on from its basis.
"""
mutable struct Session
    const solver::Solver
    model::Model
    x::Vector{VariableRef}
    rows::Vector{RowIndex}
    last::Union{Program, Nothing}
end

const ROWS_FOR_INTERIOR_POINT = 10_000 # beyond this it beats a simplex that has no basis yet

Session(solver::Solver) = Session(solver, Model(), [], [], nothing)

"""
A claim about a linear program, for the caller to check: `:solved` with `x` and its `duals`, or
`:infeasible` with a ray in `duals`. Those are `nothing` if the solver has none.
"""
Base.@kwdef struct LinearOutcome
    verdict::Symbol = :stopped
    x::Union{Vector{Float64}, Nothing} = nothing
    duals::Union{Vector{Float64}, Nothing} = nothing
    message::String = ""
    interrupted::Bool = false
end

"""
    solve!(session, program; seconds = Inf, restart = :no) -> LinearOutcome

`restart` is `:no`, or else `:afresh` or `:no_presolve` to drop the model and its basis.
"""
function solve!(session::Session, program::Program; seconds::Real = Inf, restart::Symbol = :no)
    deadline, solver = time() + seconds, session.solver
    last, session.last = session.last, nothing # a failure may leave the model half edited
    try
        if restart == :no && !isnothing(last) && extends(program, last)
            edit!(session, last, program)
        else
            session.model = law_model(solver)
            session.x, session.rows = load!(session.model, program)
            tune!(session.model, solver, :solving)
            tune!(session.model, solver, :session)
            is_large = restart == :no && length(program.rows) > ROWS_FOR_INTERIOR_POINT
            tune!(session.model, solver, is_large ? :large_without_basis : :new_rows)
            restart == :no_presolve && tune!(session.model, solver, :no_presolve)
        end
        optimize_until!(session.model, deadline, never)
        session.last = program
        return linear_outcome(session)
    catch failure
        failure isa InterruptException && rethrow()
        return LinearOutcome(; message = failure_message(solver.name, failure))
    end
end

function extends(program::Program, last::Program)
    starts_with(whole, part) = length(whole) >= length(part) && view(whole, eachindex(part)) == part
    return length(program.cost) == length(last.cost) &&
        starts_with(program.rows.starts, last.rows.starts) &&
        starts_with(program.rows.columns, last.rows.columns)
end

function edit!(session::Session, last::Program, program::Program)
    (; model, x) = session
    repriced = findall(program.cost .!= last.cost)
    for column in repriced
        set_objective_coefficient(model, x[column], program.cost[column])
    end
    for (column, low) in pairs(program.lower)
        low == last.lower[column] && continue
        isfinite(low) ? set_lower_bound(x[column], low) : delete_lower_bound(x[column])
    end
    for (column, high) in pairs(program.upper)
        high == last.upper[column] && continue
        isfinite(high) ? set_upper_bound(x[column], high) : delete_upper_bound(x[column])
    end
    edited = count(row -> edit_row!(session, last.rows, program.rows, row), 1:length(last.rows))
    for row in (length(last.rows) + 1):length(program.rows)
        push!(session.rows, add_row!(model, x, program.rows, row))
        edited += 1
    end
    tune!(model, session.solver, edited == 0 && !isempty(repriced) ? :new_costs : :new_rows)
    return nothing
end

"Returns whether the row has changed."
function edit_row!(session::Session, old::Rows, new::Rows, row::Int)
    span, low, high = entries(new, row), new.lower[row], new.upper[row]
    same_sides = (low, high) == (old.lower[row], old.upper[row])
    same_sides && view(new.weights, span) == view(old.weights, span) && return false
    inner, constraint, set = backend(session.model), session.rows[row], row_set(low, high)
    is_free = low == -Inf && high == Inf
    if is_free ||
            !(constraint isa MOI.ConstraintIndex{MOI.ScalarAffineFunction{Float64}, typeof(set)})
        isnothing(constraint) || MOI.delete(inner, constraint)
        session.rows[row] = add_row!(session.model, session.x, new, row)
        return true
    end
    same_sides || MOI.set(inner, MOI.ConstraintSet(), constraint, set)
    for k in span
        new.weights[k] == old.weights[k] && continue
        change = MOI.ScalarCoefficientChange(index(session.x[new.columns[k]]), new.weights[k])
        MOI.modify(inner, constraint, change)
    end
    return true
end

function linear_outcome(session::Session)
    model = session.model
    status = termination_status(model)
    if status in (MOI.OPTIMAL, MOI.LOCALLY_SOLVED)
        duals = has_duals(model) ? row_duals(model, session.rows) : nothing
        return LinearOutcome(; verdict = :solved, x = values_of(model, session.x), duals)
    elseif status in (MOI.INFEASIBLE, MOI.INFEASIBLE_OR_UNBOUNDED, MOI.LOCALLY_INFEASIBLE)
        duals = has_duals(model) ? row_duals(model, session.rows) : nothing
        return LinearOutcome(; verdict = :infeasible, duals)
    end
    return LinearOutcome(;
        message = status_message(session.solver, status),
        interrupted = status == MOI.INTERRUPTED,
    )
end

function row_duals(model::Model, rows::Vector{RowIndex})
    inner, dual = backend(model), MOI.ConstraintDual()
    return Float64[isnothing(row) ? 0.0 : MOI.get(inner, dual, row) for row in rows]
end
