"How a model states its laws, and for which solver."
struct Formulation
    method::Symbol
    envelope::Symbol
    solver::Union{Solver, Nothing}
    uses_abs::Bool
    uses_cones::Bool
end

formulation(model::Model) = model.ext[:pygasjl_formulation]::Formulation

"""
    law_model(solver = nothing; method = :minlp, envelope = :lp) -> JuMP.Model

An empty model in which [`add_law!`](@ref) states laws exactly (`:minlp`), by polyhedral envelopes
(`:lr`) of the form `:lp` or `:milp`, or with cones for the signed squares (`:misoc`).

`solver` is a [`Solver`](@ref) or a JuMP optimizer, and decides two spellings. `uses_abs` writes
`x|x|` as it stands, which SCIP recognises, instead of with a binary and quadratics. `uses_cones`
writes a cone as a JuMP cone instead of as a quadratic inequality.
"""
function law_model(
    solver::Union{Solver, Nothing} = nothing;
    method::Symbol = :minlp,
    envelope::Symbol = :lp,
    uses_abs::Bool = !isnothing(solver) && solver.name == "SCIP",
    uses_cones::Bool = !isnothing(solver) && !solver.takes_quadratics,
)
    check_choice("method", method, (:lr, :misoc, :minlp))
    check_choice("envelope", envelope, (:lp, :milp))
    model = Model()
    model.ext[:pygasjl_formulation] = Formulation(method, envelope, solver, uses_abs, uses_cones)
    if !isnothing(solver)
        set_optimizer(model, solver.optimizer)
        set_if_supported!(model, MOI.Silent(), true)
        tune!(model, solver, :always)
        set_options!(model, solver.options)
    end
    return model
end

law_model(optimizer; choices...) = law_model(Solver(optimizer); choices...)

"""
    add_law!(model, law, y, x...)

State `y = law(x...)` by the method of a [`law_model`](@ref). The inputs need finite bounds. Laws of
two inputs have no relaxation here, and stay exact.
"""
function add_law!(model::Model, law::Curve, y::VariableRef, x::VariableRef)
    (; method, envelope) = formulation(model)
    if method == :minlp
        add_exact!(model, law, y, x)
    elseif method == :misoc && law isa SignedSquare
        add_misoc!(model, law, y, x)
    else
        low, high = finite_limits(x)
        # Crossed bounds make the model infeasible by themselves.
        partition = base_partition(law, low, max(low, high))
        add_envelope!(model, law, y, x, partition; form = envelope)
    end
    return nothing
end

function add_law!(model::Model, law::Law, y::VariableRef, x1::VariableRef, x2::VariableRef)
    return add_exact!(model, law, y, x1, x2)
end

"`sum(squares .^ 2) <= u v`, for `u, v >= 0`."
function add_cone!(model::Model, squares::Vector{VariableRef}, u, v)
    if formulation(model).uses_cones
        @constraint(model, AffExpr[u / 2; v; squares] in RotatedSecondOrderCone())
    else
        @constraint(model, sum(x^2 for x in squares) <= u * v)
    end
    return nothing
end
