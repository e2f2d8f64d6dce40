# Ranges of variables and expressions, and the big-M rows that follow from them.

const Limits = Tuple{Float64, Float64}

# The rule of pygasjl/rounding.py. The models here narrow no range, so they need only its verdicts.
const RELATIVE, MARGIN, LARGE = 1.0e-12, 1.0e-6, 1.0e8

"Whether `low <= high` fails by enough to prove anything."
conflicts(low::Float64, high::Float64) = low - high > MARGIN + RELATIVE * min(abs(low), abs(high))

"Whether a limit is so large that it stands for none."
is_endless(limit::Float64) = abs(limit) > LARGE

function limits(x::VariableRef)::Limits
    is_fixed(x) && return (fix_value(x), fix_value(x))
    least, most = is_binary(x) ? (0.0, 1.0) : (-Inf, Inf)
    return (has_lower_bound(x) ? lower_bound(x) : least, has_upper_bound(x) ? upper_bound(x) : most)
end

function limits(expression::AffExpr)::Limits
    least = most = constant(expression)
    for (weight, x) in linear_terms(expression)
        iszero(weight) && continue
        low, high = limits(x)
        least += weight * (weight > 0 ? low : high)
        most += weight * (weight > 0 ? high : low)
    end
    return least, most
end

function finite_limits(x::VariableRef)::Limits
    all(isfinite, limits(x)) || throw(ArgumentError("variable $x needs finite bounds"))
    return limits(x)
end

function add_bounded!(model::Model, low::Float64, high::Float64, name::String = "")::VariableRef
    return @variable(model, lower_bound = low, upper_bound = high, base_name = name)
end

function add_binary!(model::Model, name::String = "")::VariableRef
    return @variable(model, binary = true, base_name = name)
end

function weighted_sum(weights, variables)::AffExpr
    expression = AffExpr()
    for (weight, x) in zip(weights, variables)
        add_to_expression!(expression, weight, x)
    end
    return expression
end

total(variables) = weighted_sum(Iterators.repeated(1.0), variables)

"""
    add_implication!(model, switch, expression, low, high)

`low <= expression <= high` wherever `switch`, a binary or a sum of exclusive ones, is 1.
"""
function add_implication!(model::Model, switch, expression, low::Float64, high::Float64)
    on, body = convert(AffExpr, switch), convert(AffExpr, expression)
    least, most = limits(body)
    most > high && @constraint(model, body + (most - high) * on <= most)
    least < low && @constraint(model, body + (least - low) * on >= least)
    return nothing
end
