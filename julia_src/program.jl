# Any of pygasjl's programs, as a JuMP model.

"`lower <= A x <= upper`. Row `i` holds the entries `starts[i]:starts[i + 1] - 1`."
struct Rows
    starts::Vector{Int}
    columns::Vector{Int}
    weights::Vector{Float64}
    lower::Vector{Float64}
    upper::Vector{Float64}
end

Base.length(rows::Rows) = length(rows.lower)

entries(rows::Rows, row::Int) = rows.starts[row]:(rows.starts[row + 1] - 1)

"`x[output] = law(x[inputs]...)`."
struct Equation
    law::Law
    output::Int
    inputs::Vector{Int}
end

"`sum(x[squares] .^ 2) <= x[u] x[v]`."
struct Cone
    u::Int
    v::Int
    squares::Vector{Int}
end

"Minimise `cost . x + offset` over bounds, rows, equations and cones."
Base.@kwdef struct Program
    lower::Vector{Float64}
    upper::Vector{Float64}
    cost::Vector{Float64}
    rows::Rows
    binary::Vector{Bool} = fill(false, length(lower))
    offset::Float64 = 0.0
    equations::Vector{Equation} = Equation[]
    cones::Vector{Cone} = Cone[]
end

"The class of solver that a program needs once `method` has been applied to its laws."
function class_of(program::Program, method::Symbol)
    laws = [equation.law for equation in program.equations]
    any(law -> method == :minlp || !(law isa Curve), laws) && return :MINLP
    (!isempty(program.cones) || (method == :misoc && !isempty(laws))) && return :MISOCP
    return any(program.binary) || !isempty(laws) ? :MILP : :LP
end

const RowIndex = Union{Nothing, MOI.ConstraintIndex}

"""
    load!(model, program) -> (variables, rows)

Add a program to an empty [`law_model`](@ref). A row without a finite side has the index `nothing`.
"""
function load!(model::Model, program::Program)
    set_string_names_on_creation(model, false)
    x = VariableRef[
        add_bounded!(model, low, high)
        for (low, high) in zip(program.lower, program.upper)
    ]
    foreach(set_binary, x[program.binary])
    priced = findall(!iszero, program.cost)
    @objective(model, Min, weighted_sum(program.cost[priced], x[priced]) + program.offset)
    rows = RowIndex[add_row!(model, x, program.rows, row) for row in 1:length(program.rows)]
    for (; law, output, inputs) in program.equations
        add_law!(model, law, x[output], x[inputs]...)
    end
    for (; u, v, squares) in program.cones
        add_cone!(model, x[squares], x[u], x[v])
    end
    return x, rows
end

# Beneath JuMP's macros, because this runs for every row of every relaxation.
function add_row!(model::Model, x::Vector{VariableRef}, rows::Rows, row::Int)
    low, high = rows.lower[row], rows.upper[row]
    low == -Inf && high == Inf && return nothing
    terms = [
        MOI.ScalarAffineTerm(rows.weights[k], index(x[rows.columns[k]]))
        for k in entries(rows, row)
    ]
    return MOI.add_constraint(
        backend(model),
        MOI.ScalarAffineFunction(terms, 0.0),
        row_set(low, high),
    )
end

function row_set(low::Float64, high::Float64)
    low == high && return MOI.EqualTo(low)
    low == -Inf && return MOI.LessThan(high)
    high == Inf && return MOI.GreaterThan(low)
    return MOI.Interval(low, high)
end
