"""
    add_misoc!(model, law::SignedSquare, y, x)

The mixed-integer second-order cone relaxation of `y = scale x|x|`, in a [`law_model`](@ref): a
binary gives the sign of both `x` and `y`, and `|y|` is at least `scale x^2`.
Both need finite bounds.
"""
function add_misoc!(model::Model, law::SignedSquare, y::VariableRef, x::VariableRef)
    reach = maximum(abs, finite_limits(x)) * sqrt(law.scale)
    finite_limits(y)
    forward = add_binary!(model)
    magnitude = add_bounded!(model, 0.0, reach^2)
    for (direction, chosen) in ((1.0, 1.0 * forward), (-1.0, 1.0 - forward))
        add_implication!(model, chosen, direction * x, 0.0, Inf)
        @constraint(model, magnitude >= direction * y)
        add_implication!(model, chosen, magnitude - direction * y, -Inf, 0.0)
    end
    # Scaled so that the cone's tolerance applies to y itself.
    root = add_bounded!(model, -reach, reach)
    @constraint(model, root == sqrt(law.scale) * x)
    add_cone!(model, [root], magnitude, 1.0)
    return nothing
end
