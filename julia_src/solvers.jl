# JuMP solvers: finding them, what each can take, and their options.

"A solver, an option or a program that the user's choice of solvers cannot serve."
struct Refusal <: Exception
    message::String
end

Base.showerror(io::IO, refusal::Refusal) = print(io, refusal.message)

const Option = Pair{String, Any}
const Options = Vector{Option}

"""
    Solver(optimizer, options...)

A JuMP optimizer with its raw options, as in `Solver(HiGHS.Optimizer, "presolve" => "off")`.
Its `classes` are the kinds of program that it takes, among `:LP`, `:MILP`, `:MISOCP` and `:MINLP`.
Only a solver that gives duals counts as taking an `:LP`.
"""
struct Solver
    name::String
    version::String
    optimizer::Any
    options::Options
    classes::Vector{Symbol}
    takes_quadratics::Bool
end

function Solver(@nospecialize(optimizer), options::Pair...)
    raw = MOI.instantiate(optimizer)
    takes(F, S) = MOI.supports_constraint(raw, F, S)::Bool
    Quadratic, Equal = MOI.ScalarQuadraticFunction{Float64}, MOI.EqualTo{Float64}
    integer = takes(MOI.VariableIndex, MOI.ZeroOne) || takes(MOI.VariableIndex, MOI.Integer)
    quadratic = takes(Quadratic, MOI.LessThan{Float64})
    conic = any(
        takes(F, MOI.SecondOrderCone)
        for F in (MOI.VectorOfVariables, MOI.VectorAffineFunction{Float64})
    )
    nonconvex = takes(Quadratic, Equal) || takes(MOI.ScalarNonlinearFunction, Equal)
    able = [
        gives_duals(optimizer),
        integer,
        integer && (quadratic || conic || nonconvex),
        integer && nonconvex,
    ]
    version = try
        String(lstrip(MOI.get(raw, MOI.SolverVersion()), 'v'))
    catch
        "unknown" # the attribute is optional
    end
    return Solver(
        MOI.get(raw, MOI.SolverName()),
        version,
        optimizer,
        Options(collect(options)),
        [:LP, :MILP, :MISOCP, :MINLP][able],
        quadratic || nonconvex,
    )
end

function gives_duals(@nospecialize(optimizer))
    model = Model(optimizer)
    set_if_supported!(model, MOI.Silent(), true)
    set_options!(model, get(Options, TUNING, (solver_name(model), :always)))
    x = add_bounded!(model, 0.0, 2.0)
    @constraint(model, x >= 1)
    @objective(model, Min, 1.0 * x)
    try
        optimize!(model)
        return has_duals(model)
    catch
        # some cannot run at all until they have their options
        return false
    end
end

function without_options(solver::Solver)
    (; name, version, optimizer, classes, takes_quadratics) = solver
    return Solver(name, version, optimizer, Options(), classes, takes_quadratics)
end

"Whether pygasjl knows how to turn the solver's presolve off, as a confirmation needs."
can_confirm(solver::Solver) = haskey(TUNING, (solver.name, :no_presolve))

"The first of `solvers` that takes programs of this class; without presolve, if it is to confirm."
function choose(solvers::Vector{Solver}, class::Symbol; to_confirm::Bool = false)
    position = findfirst(s -> class in s.classes && (!to_confirm || can_confirm(s)), solvers)
    isnothing(position) || return solvers[position]
    names = join((solver.name for solver in solvers), ",")
    task, able = class == :LP ? ("give an LP's duals", "HiGHS") : ("solve a $class", "SCIP")
    to_confirm && ((task, able) = ("confirm a claim without presolve", "HiGHS"))
    throw(Refusal("$names cannot $task; add a solver that can, as in $names,$able"))
end

"The value in a type that the solver accepts for this option, or `nothing`."
function accepted(solver::Solver, name::String, @nospecialize(value))
    spellings = Any[value]
    value isa Int && push!(spellings, Float64(value))
    value isa String && length(value) == 1 && push!(spellings, only(value))
    for spelling in spellings
        raw = MOI.instantiate(solver.optimizer)
        MOI.supports(raw, MOI.Silent()) && MOI.set(raw, MOI.Silent(), true)
        try
            MOI.set(raw, MOI.RawOptimizerAttribute(name), spelling)
            return spelling
        catch
            continue # solvers throw all kinds of error here
        end
    end
    return nothing
end

"Give an option to each of `solvers` that knows it."
function share_option!(solvers::Vector{Solver}, name::String, @nospecialize(value))
    spellings = Any[accepted(solver, name, value) for solver in solvers]
    if all(isnothing, spellings)
        owners = join((solver.name for solver in solvers), " or ")
        throw(Refusal("solver option $name=$(repr(value)) is not one that $owners accepts"))
    end
    for (solver, spelling) in zip(solvers, spellings)
        isnothing(spelling) || push!(solver.options, name => spelling)
    end
    return nothing
end

"The packages in Julia's load path that build on MathOptInterface, and so may be solvers."
function solver_packages()
    names = String[]
    for project in filter(isfile, Base.load_path())
        for name in keys(get(Base.parsed_toml(project), "deps", Dict{String, Any}()))
            package = Base.identify_package(name)
            (isnothing(package) || name == "JuMP" || startswith(name, "MathOpt")) && continue
            builds_on_moi(package) && push!(names, name)
        end
    end
    return sort!(unique!(names))
end

# Ipopt.jl, for one, has MathOptInterface only as a weak dependency.
function builds_on_moi(package::Base.PkgId)
    source = Base.locate_package(package)
    isnothing(source) && return false
    projects = filter(isfile, joinpath.(dirname(dirname(source)), collect(Base.project_names)))
    isempty(projects) && return false
    listed = Base.parsed_toml(first(projects))
    return any(
        haskey(get(listed, kind, Dict()), "MathOptInterface")
        for kind in ("deps", "weakdeps")
    )
end

"The optimizer of an installed package, or `nothing` if it has none. Call it by `invokelatest`."
function load_optimizer(package::String)
    loaded = Base.require(Base.identify_package(package))
    defines = Base.invokelatest(isdefined, loaded, :Optimizer)
    return defines ? Base.invokelatest(getproperty, loaded, :Optimizer) : nothing
end

# By solver and occasion. The user's own options take precedence, except over `:no_presolve`.
const TUNING = Dict{Tuple{String, Symbol}, Options}(
    # With x|x| these inequalities cut off true optima, on networks of a dozen nodes.
    ("SCIP", :always) => ["propagating/obbt/createbilinineqs" => false],
    ("Gurobi", :always) => ["NonConvex" => 2],
    ("Ipopt", :always) => ["sb" => "yes"], # no banner
    ("HiGHS", :solving) => ["threads" => 1],
    # Devex pricing, since steepest-edge weights are computed afresh after each change of rows.
    ("HiGHS", :session) => ["simplex_dual_edge_weight_strategy" => 1],
    ("HiGHS", :large_without_basis) => ["solver" => "ipx"],
    ("HiGHS", :new_rows) => Option["solver" => "simplex", "simplex_strategy" => 1],
    ("HiGHS", :new_costs) => Option["solver" => "simplex", "simplex_strategy" => 4],
    ("HiGHS", :lean) => Option[
        "mip_heuristic_run_feasibility_jump" => false,
        "mip_heuristic_run_rins" => false,
        "mip_heuristic_run_rens" => false,
        "mip_heuristic_run_root_reduced_cost" => false,
        "mip_detect_symmetry" => false,
        "mip_allow_restart" => false,
        "mip_allow_cut_separation_at_nodes" => false,
        "mip_pscost_minreliable" => 1,
        "mip_lp_age_limit" => 2,
        "mip_pool_soft_limit" => 1,
    ],
    ("HiGHS", :no_presolve) => ["presolve" => "off"],
    ("SCIP", :no_presolve) => ["presolving/maxrounds" => 0, "presolving/maxrestarts" => 0],
    ("Gurobi", :no_presolve) => ["Presolve" => 0, "DualReductions" => 0, "InfUnbdInfo" => 1],
    ("CPLEX", :no_presolve) => ["CPXPARAM_Preprocessing_Presolve" => 0],
)

# For the solvers that have no `MOI.NodeLimit`.
const NODE_LIMITS = Dict("Gurobi" => "NodeLimit", "CPLEX" => "CPXPARAM_MIP_Limits_Nodes")

function set_node_limit!(model::Model, solver::Solver, nodes::Int)
    haskey(NODE_LIMITS, solver.name) || return set_if_supported!(model, MOI.NodeLimit(), nodes)
    set_attribute(model, NODE_LIMITS[solver.name], nodes)
    return nothing
end

function set_options!(model::Model, options::Options)
    for (name, value) in options
        set_attribute(model, name, value)
    end
    return nothing
end

"Returns whether there was anything to set."
function tune!(model::Model, solver::Solver, occasion::Symbol)
    is_free((name, _)) = occasion == :no_presolve || !any(==(name) ∘ first, solver.options)
    options = filter(is_free, get(Options, TUNING, (solver.name, occasion)))
    set_options!(model, options)
    return !isempty(options)
end

function set_if_supported!(model::Model, attribute::MOI.AbstractOptimizerAttribute, value)
    MOI.supports(backend(model), attribute) && MOI.set(backend(model), attribute, value)
    return nothing
end
