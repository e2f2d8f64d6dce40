"A nonlinear equation `y = law(x...)`. Calling a law evaluates it."
abstract type Law end

"A law of one input, with a [`slope`](@ref), that is convex or concave between its inflections."
abstract type Curve <: Law end

"`y = scale x|x|`, with a positive scale."
struct SignedSquare <: Curve
    scale::Float64
end

"`y = square x^2 + cube x^3` for `x >= 0`."
struct Cubic <: Curve
    square::Float64
    cube::Float64
end

"`y = x^2`."
struct Square <: Curve end

"`y = x^exponent` for `x > 0`."
struct Power <: Curve
    exponent::Float64
end

"""
    Univariate(f, derivative, inflections = [])

Any differentiable function. For `method = :minlp`, `f` must also accept a JuMP variable.
"""
struct Univariate <: Curve
    f::Function
    derivative::Function
    inflections::Vector{Float64}
end

Univariate(f, derivative) = Univariate(f, derivative, Float64[])

"`y = x1 x2`."
struct Product <: Law end

"`y = 2/3 (x1 + x2 - x1 x2 / (x1 + x2))`: the mean pressure in a pipe."
struct MeanPressure <: Law end

"`y = [1 x1 x1^2] weights [1 x2 x2^2]'`: a fit in a compressor's map."
struct Biquadratic <: Law
    weights::Matrix{Float64}
end

quadratic(weights, x) = weights[1] + weights[2] * x + weights[3] * x^2

(law::Biquadratic)(x1, x2) = quadratic([quadratic(row, x2) for row in eachrow(law.weights)], x1)
(law::SignedSquare)(x) = law.scale * x * abs(x)
(law::Cubic)(x) = iszero(law.cube) ? law.square * x^2 : law.square * x^2 + law.cube * x^3
(::Square)(x) = x^2
(law::Power)(x) = x^law.exponent
(law::Univariate)(x) = law.f(x)
(::Product)(x1, x2) = x1 * x2
(::MeanPressure)(x1, x2) = 2 / 3 * (x1 + x2 - x1 * x2 / (x1 + x2))

"The derivative of a curve at `x`."
slope(law::SignedSquare, x) = 2 * law.scale * abs(x)
slope(law::Cubic, x) = (2 * law.square + 3 * law.cube * x) * x
slope(::Square, x) = 2 * x
slope(law::Power, x) = law.exponent * x^(law.exponent - 1)
slope(law::Univariate, x) = law.derivative(x)

inflections(::Curve) = Float64[]
inflections(::SignedSquare) = [0.0]
inflections(law::Cubic) = law.cube < 0 ? [law.square / (-3 * law.cube)] : Float64[]
inflections(law::Univariate) = sort(law.inflections)

"The `x >= 0` with `law(x) == max(y, 0)`, but no more than an inflection: no point lies beyond."
function inverse(law::Cubic, y::Float64)
    y > 0 || return 0.0
    x = sqrt(y / law.square)
    for turn in inflections(law)
        y < law(turn) || return turn
        x = min(sqrt(1.5) * x, turn) # above the root again
    end
    while (step = (law(x) - y) / slope(law, x)) > 1.0e-15 * x
        # Newton, from above
        x -= step
    end
    return x
end
