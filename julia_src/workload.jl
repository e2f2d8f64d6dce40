# Small requests that are run while the package precompiles, so that no process compiles them again.

function sample_network()
    link(kind; sizes...) = Arc(; id = "$kind", kind, from_node = "a", to_node = "b", sizes...)
    tables = [
        "gas" => [Gas(350.0, 1.0, 3.0e-8)],
        "nodes" => [Node(id, 3.0e6, 7.0e6, height) for (id, height) in (("a", 0.0), ("b", 9.0))],
        "arcs" => [
            link(:pipe; length = 5.0e4, diameter = 0.5, friction = 0.01),
            link(:valve),
            link(:compressor; ratio_max = 1.3, drag_in = 9.0, diameter_in = 0.5),
        ],
        "supplies" => [Supply("in", "a", 0.0, 50.0, 1.0)],
        "demands" => [Demand("out", "b", 40.0, 40.0, 0.0)],
        "settings" => [Setting("valve", :open, :forward)],
    ]
    packet = Packet(
        "reference_pressure" => [5.0e6],
        "groups.id" => ["group"],
        "decisions.id" => ["decision"],
        "decisions.group" => [0.0],
        "settings.decision" => [0.0],
    )
    for (table, rows) in tables, field in fieldnames(eltype(rows))
        column = Any[getfield(row, field) for row in rows]
        packet["$table.$field"] = first(column) isa Number ? Float64.(column) : String.(column)
    end
    return packet
end

"Three variables and a row of each kind. Programs with different `shift`s differ in every part."
function sample_program(shift::Float64; binary::Bool = false, nonlinear::Bool = false)
    packet = Packet(
        "lower" => [shift, 0.0, 0.0],
        "upper" => [9 + shift, 9.0, 1.0],
        "cost" => [1 + shift, 1.0, 1.0],
        "offset" => [1.0],
        "binary" => [0.0, 0.0, binary],
        "start" => [NaN, NaN, 1.0],
        "rows.starts" => [0.0, 1.0, 2.0, 3.0, 4.0, 5.0],
        "rows.columns" => [0.0, 0.0, 1.0, 1.0, 2.0],
        "rows.weights" => fill(1 + shift, 5),
        "rows.lower" => [1.0, -Inf, 1.0, 0.0, shift > 0 ? -Inf : 0.0] .+ shift,
        "rows.upper" => [Inf, 5.0, 1.0, 5.0, Inf] .+ shift,
        "laws" => nonlinear ? collect(keys(LAWS)) : String[],
        "cones" => Float64[nonlinear],
        "cone1.u" => [0.0],
        "cone1.v" => [1.0],
        "cone1.x" => [2.0],
    )
    for (block, law) in enumerate(values(LAWS))
        packet["law$block.y"], packet["law$block.x"] = [1.0], law <: Curve ? [0.0] : [0.0, 0.0]
        size = law == Biquadratic ? 9 : 1
        foreach(field -> packet["law$block.$field"] = fill(0.5, size), fieldnames(law))
    end
    return packet
end

"Make every kind of request of one solver, and return the replies."
function rehearse(optimizer)
    ENGINES[0] = [Solver(optimizer)]
    replies = [ask("describe", Packet())]
    for method in ("lr", "misoc", "minlp")
        push!(replies, ask("steady", sample_network(); method))
    end
    for shift in (0.0, 0.5, 8.0)
        push!(replies, ask("linear", sample_program(shift)))
    end
    for nonlinear in (false, true)
        push!(replies, ask("program", sample_program(0.0; binary = true, nonlinear)))
    end
    opening = ("packages", "reserve", "options.name", "options.kind", "options.value")
    push!(replies, ask("open", Packet(name => String[] for name in opening)))
    empty!(ENGINES)
    empty!(SESSIONS)
    return replies
end

function ask(request::String, packet::Packet; method::String = "minlp")
    words = (; request, method, envelope = "lp", restart = "no")
    figures = (
        engine = 0,
        session = 0,
        seconds = 60,
        gap = 1.0e-4,
        nodes = 99,
        cutoff = 1.0e3,
        lean = 1,
        presolve = 1,
        stop = 0,
    )
    foreach(name -> packet["$name"] = [words[name]], keys(words))
    foreach(name -> packet["$name"] = Float64[figures[name]], keys(figures))
    packet["released"] = Float64[]
    return unpack(serve(pack(packet)...)...)
end

@compile_workload begin
    network = Network(unpack(pack(sample_network())...))
    program = Program(sample_program(0.0; binary = true, nonlinear = true))
    for method in (:lr, :misoc, :minlp), envelope in (:lp, :milp), uses_abs in (false, true)
        steady_model(network; method, envelope, uses_abs)
        load!(law_model(; method, envelope, uses_abs), program)
    end
end
