# Laws as they are. Few solvers know `abs`, and more take quadratics than general expressions.

function add_exact!(model::Model, law::Law, y::VariableRef, x::VariableRef...)
    return add_formula!(model, law, y, x...)
end

function add_formula!(model::Model, law::Law, y::VariableRef, x::VariableRef...)
    @constraint(model, y == law(x...))
    return nothing
end

function add_exact!(model::Model, law::SignedSquare, y::VariableRef, x::VariableRef)
    formulation(model).uses_abs && return add_formula!(model, law, y, x)
    low, high = limits(x)
    if low >= 0 || high <= 0
        @constraint(model, y == (low >= 0 ? law.scale : -law.scale) * x^2)
        return nothing
    end
    finite_limits(x)
    forward = add_binary!(model)
    ahead, behind = add_bounded!(model, 0.0, high), add_bounded!(model, 0.0, -low)
    @constraint(model, x == ahead - behind)
    @constraint(model, ahead <= high * forward)
    @constraint(model, behind <= -low * (1 - forward))
    @constraint(model, y == law.scale * (ahead^2 - behind^2))
    return nothing
end

function add_exact!(model::Model, law::Cubic, y::VariableRef, x::VariableRef)
    (formulation(model).uses_abs || iszero(law.cube)) && return add_formula!(model, law, y, x)
    low, high = limits(x)
    squared = add_bounded!(model, max(low, 0.0)^2, high^2)
    @constraint(model, squared == x^2)
    @constraint(model, y == law.square * squared + law.cube * squared * x)
    return nothing
end

function add_exact!(model::Model, law::MeanPressure, y::VariableRef, a::VariableRef, b::VariableRef)
    formulation(model).uses_abs && return add_formula!(model, law, y, a, b)
    @constraint(model, y * (a + b) == 2 / 3 * (a^2 + a * b + b^2))
    # The product says nothing where both inputs are 0.
    @constraint(model, y >= (a + b) / 2)
    @constraint(model, y <= 2 / 3 * (a + b))
    return nothing
end
