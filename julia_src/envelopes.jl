# Polyhedral envelopes of a curve over a partition (Sundar, Sanjeevi and Nagarajan, 2021).

const Point = Tuple{Float64, Float64}

"""
    base_partition(curve, low, high; pieces = 9)

`pieces` equal pieces between each two of the end points and the inflections inside. A range
without an inflection is a single piece.
"""
function base_partition(curve::Curve, low::Real, high::Real; pieces::Int = 9)
    turns = filter(turn -> low < turn < high, inflections(curve))
    isempty(turns) && return Float64[low, high]
    partition = Float64[low]
    for stop in push!(turns, high)
        start = last(partition)
        append!(partition, (start + (stop - start) * k / pieces for k in 1:(pieces - 1)))
        push!(partition, stop)
    end
    return partition
end

"""
    triangles(curve, partition) -> (points, apexes)

On each piece the curve lies between its chord and its end tangents, which meet at the apex.
"""
function triangles(curve::Curve, partition::Vector{Float64})
    points = Point[(x, curve(x)) for x in partition]
    return points, Point[apex(curve, points[k - 1], points[k]) for k in 2:length(points)]
end

function apex(curve::Curve, (x1, y1)::Point, (x2, y2)::Point)
    width, left, right = x2 - x1, slope(curve, x1), slope(curve, x2)
    width > 0 || return x1, y1
    isinf(left) && return x1, y2 - right * width # a vertical tangent, as a root has at 0
    isinf(right) && return x2, y1 + left * width
    bend = right - left
    run = abs(bend) > 1.0e-14 ? clamp((right * width - (y2 - y1)) / bend, 0.0, width) : width / 2
    return x1 + run, y1 + left * run
end

"""
    add_envelope!(model, curve, y, x, partition; form = :lp)

Relax `y = curve(x)` by the triangles over `partition`, which must hold every inflection in its
range. The form `:lp` is their convex hull; `:milp` is their union, with a binary for each piece
but the first.
"""
function add_envelope!(model::Model, curve::Curve, y, x, partition; form::Symbol = :lp)
    check_choice("form", form, (:lp, :milp))
    breaks = convert(Vector{Float64}, partition)
    if length(breaks) < 2 || !issorted(breaks) || !all(isfinite, breaks)
        throw(ArgumentError("a partition is two or more finite points, in ascending order"))
    end
    for turn in inflections(curve)
        if first(breaks) < turn < last(breaks) && !(turn in breaks)
            throw(ArgumentError("the partition lacks the inflection at $turn"))
        end
    end
    add_form! = form == :lp ? add_hull! : add_union!
    add_form!(model, y, x, triangles(curve, breaks)...)
    return nothing
end

function add_hull!(model::Model, y, x, points::Vector{Point}, apexes::Vector{Point})
    vertices = [first(points); apexes; last(points)]
    weights = [add_bounded!(model, 0.0, 1.0) for _ in vertices]
    @constraint(model, total(weights) == 1)
    @constraint(model, weighted_sum(first.(vertices), weights) == x)
    @constraint(model, weighted_sum(last.(vertices), weights) == y)
    return nothing
end

# Incremental: a piece is entered only once the one before it is crossed.
function add_union!(model::Model, y, x, points::Vector{Point}, apexes::Vector{Point})
    to_apex = [add_bounded!(model, 0.0, 1.0) for _ in apexes]
    to_end = [add_bounded!(model, 0.0, 1.0) for _ in apexes]
    for (axis, variable) in ((1, x), (2, y))
        along = getindex.(points, axis)
        towards_apex = weighted_sum(getindex.(apexes, axis) - along[1:(end - 1)], to_apex)
        @constraint(model, along[1] + towards_apex + weighted_sum(diff(along), to_end) == variable)
    end
    @constraint(model, to_apex[1] + to_end[1] <= 1)
    for k in 2:length(apexes)
        entered = add_binary!(model)
        @constraint(model, to_apex[k] + to_end[k] <= entered)
        @constraint(model, entered <= to_end[k - 1])
    end
    return nothing
end

function check_choice(what::String, given::Symbol, choices)
    given in choices && return nothing
    throw(ArgumentError("$what must be one of $(join(choices, ", ")), not $given"))
end
