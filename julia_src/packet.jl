# What crosses the bridge, either way: named columns of numbers or texts, in a string and an array.
#
# The string's words are separated by NUL. For each column it has the name, "numbers" or "texts",
# the length, and then any texts. The numbers follow each other in the array. Indices start at 0.

const Packet = Dict{String, Union{Vector{Float64}, Vector{String}}}

function unpack(header::String, body::Vector{Float64})
    words, packet = split(header, '\0'), Packet()
    word, number = 1, 1
    while word < length(words)
        name, kind, count = words[word], words[word + 1], parse(Int, words[word + 2])
        word += 3
        if kind == "texts"
            packet[name] = String[words[k] for k in word:(word + count - 1)]
            word += count
        else
            packet[name] = body[number:(number + count - 1)]
            number += count
        end
    end
    return packet
end

function pack(packet::Packet)
    words, body = String[], Float64[]
    for (name, column) in packet
        push!(words, name, column isa Vector{String} ? "texts" : "numbers", string(length(column)))
        append!(column isa Vector{String} ? words : body, column)
    end
    return join(words, '\0'), body
end

numbers(packet::Packet, name::String) = packet[name]::Vector{Float64}
texts(packet::Packet, name::String) = packet[name]::Vector{String}
number(packet::Packet, name::String) = only(numbers(packet, name))
text(packet::Packet, name::String) = only(texts(packet, name))
indices(packet::Packet, name::String) = Int[k + 1 for k in numbers(packet, name)]

"A `T` for each row of the columns `table.field`."
function records(T::Type, packet::Packet, table::String)
    columns = Any[packet["$table.$field"] for field in fieldnames(T)]
    for (k, type) in enumerate(fieldtypes(T))
        type == Symbol && (columns[k] = Symbol.(columns[k]::Vector{String}))
    end
    return T[T(Any[column[row] for column in columns]...) for row in eachindex(first(columns))]
end

function Network(packet::Packet)
    settings = records(Setting, packet, "settings")
    decisions = [Decision(id, Setting[]) for id in texts(packet, "decisions.id")]
    for (setting, decision) in zip(settings, indices(packet, "settings.decision"))
        push!(decisions[decision].settings, setting)
    end
    groups = [DecisionGroup(id, Decision[]) for id in texts(packet, "groups.id")]
    for (decision, group) in zip(decisions, indices(packet, "decisions.group"))
        push!(groups[group].decisions, decision)
    end
    return Network(;
        gas = only(records(Gas, packet, "gas")),
        nodes = records(Node, packet, "nodes"),
        arcs = records(Arc, packet, "arcs"),
        supplies = records(Supply, packet, "supplies"),
        demands = records(Demand, packet, "demands"),
        groups,
        reference_pressure = number(packet, "reference_pressure"),
    )
end

const LAWS = Dict{String, DataType}(
    string(nameof(law)) => law
    for law in (SignedSquare, Cubic, Square, Power, Product, MeanPressure, Biquadratic)
)

function laws_of(T::Type, packet::Packet, table::String, count::Int)
    return fieldcount(T) == 0 ? fill(T(), count) : records(T, packet, table)
end

function laws_of(::Type{Biquadratic}, packet::Packet, table::String, count::Int)
    weights = reshape(numbers(packet, "$table.weights"), count, 3, 3) # NumPy's axes, reversed
    return [Biquadratic(permutedims(weights[k, :, :])) for k in 1:count]
end

function Program(packet::Packet)
    equations, cones = Equation[], Cone[]
    for (block, kind) in enumerate(texts(packet, "laws"))
        table, T = "law$block", LAWS[kind]
        outputs = indices(packet, "$table.y")
        inputs = by_equation(packet, "$table.x", length(outputs))
        laws = laws_of(T, packet, table, length(outputs))
        for k in eachindex(outputs)
            push!(equations, Equation(laws[k], outputs[k], inputs[k]))
        end
    end
    for block in 1:Int(number(packet, "cones"))
        u, v = indices(packet, "cone$block.u"), indices(packet, "cone$block.v")
        append!(cones, map(Cone, u, v, by_equation(packet, "cone$block.x", length(u))))
    end
    rows = Rows(
        indices(packet, "rows.starts"),
        indices(packet, "rows.columns"),
        numbers(packet, "rows.weights"),
        numbers(packet, "rows.lower"),
        numbers(packet, "rows.upper"),
    )
    return Program(;
        lower = numbers(packet, "lower"),
        upper = numbers(packet, "upper"),
        cost = numbers(packet, "cost"),
        binary = numbers(packet, "binary") .!= 0,
        offset = number(packet, "offset"),
        rows,
        equations,
        cones,
    )
end

"From a column that lists the first input of all `count` equations, then the second, and so on."
function by_equation(packet::Packet, name::String, count::Int)
    inputs = indices(packet, name)
    return Vector{Int}[inputs[k:count:end] for k in 1:count]
end
