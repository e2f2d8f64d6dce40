# The requests that pygasjl makes. Each crosses once, as a packet, and touches no Python object, so
# that Python's other threads can run meanwhile.

const INSTALLED = Dict{String, Solver}() # by package; asking a solver may take a licence token

# Python knows these by number, and says when it has let go of one.
const ENGINES = Dict{Int, Vector{Solver}}()
const SESSIONS = Dict{Int, Session}()

"""
    serve(header, body) -> (header, body)

Answer a packed request. The reply has a `refusal` if the user must choose otherwise, and a
`failure` for any other error.
"""
serve(header::String, body::AbstractVector{Float64}) = serve(header, collect(body))

function serve(header::String, body::Vector{Float64})
    try
        request = unpack(header, body)
        for key in numbers(request, "released")
            delete!(ENGINES, Int(key))
            delete!(SESSIONS, Int(key))
        end
        return pack(REQUESTS[text(request, "request")](request)::Packet)
    catch failure
        failure isa Refusal && return pack(Packet("refusal" => [failure.message]))
        return pack(Packet("failure" => [failure_message("Julia", failure)]))
    end
end

engine(request::Packet) = ENGINES[Int(number(request, "engine"))]

function describe(::Packet)
    return Packet(
        "Julia" => [string(VERSION)],
        "JuMP" => [string(pkgversion(JuMP))],
        "packages" => solver_packages(),
    )
end

function open_engine(request::Packet)
    solvers = Solver[fresh(package) for package in texts(request, "packages")]
    confirms = any(solver -> :MILP in solver.classes && can_confirm(solver), solvers)
    if !confirms || !any(solver -> :LP in solver.classes, solvers)
        append!(solvers, fresh.(texts(request, "reserve")))
    end
    for (name, value) in options_of(request)
        Base.invokelatest(share_option!, solvers, name, value)
    end
    ENGINES[Int(number(request, "engine"))] = solvers
    return Packet(
        "names" => [solver.name for solver in solvers],
        "versions" => [solver.version for solver in solvers],
        "classes" => [join(solver.classes, ", ") for solver in solvers],
    )
end

fresh(package::String) = without_options(get!(() -> open_solver(package), INSTALLED, package))

const OPTION_TYPES = Dict("bool" => Bool, "int" => Int, "float" => Float64)

function options_of(request::Packet)
    columns = (texts(request, "options.$column") for column in ("name", "kind", "value"))
    return Option[
        name => kind == "str" ? value : parse(OPTION_TYPES[kind], value)
        for (name, kind, value) in zip(columns...)
    ]
end

function open_solver(package::String)
    try
        optimizer = load_optimizer(package)
        isnothing(optimizer) || return Base.invokelatest(Solver, optimizer)
    catch failure
        # a missing library or licence, as a rule
        throw(Refusal(failure_message("starting $package", failure)))
    end
    throw(Refusal("the package $package is not a JuMP solver"))
end

"Asks a C function whether to stop, at most every 50 ms, because it has to wait for Python's lock."
mutable struct Poll
    const callback::Ptr{Cvoid}
    next::Float64
    said_stop::Bool
end

function (poll::Poll)()
    if !poll.said_stop && poll.callback != C_NULL && time() >= poll.next
        poll.said_stop = ccall(poll.callback, Cint, ()) != 0
        poll.next = time() + 0.05
    end
    return poll.said_stop
end

"Solve within what is left of the time since `started`, and add the point that `report` makes."
function solve_request!(report, model::Model, request::Packet, started::Float64)
    built, nodes = time() - started, number(request, "nodes")
    poll = Poll(Ptr{Cvoid}(UInt(number(request, "stop"))), 0.0, false)
    result = solve!(model;
        seconds = number(request, "seconds") - built,
        gap = number(request, "gap"),
        nodes = isfinite(nodes) ? Int(nodes) : nothing,
        cutoff = number(request, "cutoff"),
        lean = number(request, "lean") != 0,
        presolve = number(request, "presolve") != 0,
        doubt = false, # Python asks again itself, perhaps of another solver
        stop = poll,
    )
    reply = verdict_packet(formulation(model).solver, result)
    reply["bound"] = [result.bound]
    poll.said_stop && (reply["interrupted"] = [0.0]) # Python knows why, and it may not be Ctrl-C
    result.has_point && merge!(reply, report())
    # A long search leaves a large tree, in memory that Julia's collector does not count.
    time() - started > 1 && MOI.Utilities.reset_optimizer(model)
    return reply
end

function verdict_packet(solver::Solver, result::Union{Outcome, LinearOutcome})
    return Packet(
        "solver" => [solver.name],
        "verdict" => [string(result.verdict)],
        "message" => [result.message],
        "interrupted" => Float64[result.interrupted],
    )
end

function solver_for(request::Packet, class::Symbol)
    to_confirm = haskey(request, "presolve") && number(request, "presolve") == 0
    return choose(engine(request), class; to_confirm)
end

function solve_program(request::Packet)
    started, program, method = time(), Program(request), Symbol(text(request, "method"))
    model = law_model(solver_for(request, class_of(program, method)); method)
    x, _ = load!(model, program)
    if MOI.supports(backend(model), MOI.VariablePrimalStart(), MOI.VariableIndex)
        for (variable, start) in zip(x, numbers(request, "start"))
            isnan(start) || set_start_value(variable, start)
        end
    end
    return solve_request!(() -> Packet("x" => values_of(model, x)), model, request, started)
end

function solve_linear(request::Packet)
    session = get!(SESSIONS, Int(number(request, "session"))) do
        Session(choose(engine(request), :LP))
    end
    seconds, restart = number(request, "seconds"), Symbol(text(request, "restart"))
    return point_packet(session.solver, solve!(session, Program(request); seconds, restart))
end

function solve_locally(request::Packet)
    solver, start = fresh("Ipopt"), numbers(request, "start")
    append!(solver.options, options_of(request))
    seconds = number(request, "seconds")
    result = Base.invokelatest(descend, Program(request), solver, start; seconds)
    reply = point_packet(solver, result)
    reply["version"] = [solver.version]
    return reply
end

function point_packet(solver::Solver, result::LinearOutcome)
    reply = verdict_packet(solver, result)
    isnothing(result.x) || (reply["x"] = result.x)
    isnothing(result.duals) || (reply["duals"] = result.duals)
    return reply
end

function steady_model(request::Packet)
    method, envelope = Symbol(text(request, "method")), Symbol(text(request, "envelope"))
    solver = solver_for(request, (lr = :MILP, misoc = :MISOCP, minlp = :MINLP)[method])
    return steady_model(Network(request), solver; method, envelope)
end

function solve_steady(request::Packet)
    started = time()
    model = steady_model(request)
    return solve_request!(() -> steady_packet(model), model, request, started)
end

"The point, in model units."
function steady_packet(model::Model)
    parts, modes = steady(model), chosen_modes(model)
    return Packet(
        "potential" => values_of(model, parts.potential),
        "flow" => values_of(model, parts.flow),
        "supply" => values_of(model, parts.supply),
        "demand" => values_of(model, parts.demand),
        "decision" => values_of(model, parts.decisions),
        "state" => String[isnothing(mode) ? "" : string(mode.state) for mode in modes],
        "backward" => Float64[!isnothing(mode) && mode.backward for mode in modes]
    )
end

"The steady model itself, for Python to hand to its user; or the message of a refusal."
function hand_over(header::String, body::AbstractVector{Float64})
    try
        return steady_model(unpack(header, collect(body)))
    catch failure
        return failure isa Refusal ? failure.message : rethrow()
    end
end

const REQUESTS = Dict{String, Function}(
    "describe" => describe,
    "open" => open_engine,
    "program" => solve_program,
    "linear" => solve_linear,
    "descend" => solve_locally,
    "steady" => solve_steady,
)
