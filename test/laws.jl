"The least and greatest `y` that a model allows when the inputs are held at `at`."
function output_range(add!, solver, ranges, at; choices...)
    return map([1.0, -1.0]) do direction
        model = law_model(solver; choices...)
        x = [PyGasJL.add_bounded!(model, range...) for range in ranges]
        y = PyGasJL.add_bounded!(model, -100.0, 100.0)
        add!(model, y, x...)
        foreach((input, held) -> @constraint(model, input == held), x, at)
        @objective(model, Min, direction * y)
        direction * solve!(model).bound
    end
end

function law_range(law, solver, ranges, at; choices...)
    return output_range(
        (model, y, x...) -> add_law!(model, law, y, x...),
        solver,
        ranges,
        at;
        choices...,
    )
end

const CURVES = [
    SignedSquare(0.5) => (-3.0, 4.0),
    SignedSquare(2.0) => (-3.0, -1.0),
    Cubic(0.5, 0.01) => (3.0, 7.0),
    Cubic(0.5, -0.002) => (3.0, 7.0),
    Cubic(0.5, -0.04) => (1.0, 7.0),
    Square() => (-2.0, 3.0),
    Power(0.3) => (1.0, 2.0),
]
const SINE = Univariate(sin, cos, [pi, 0])

@testset "partitions" begin
    @test base_partition(SignedSquare(1.0), -2, 4; pieces = 2) == [-2, -1, 0, 2, 4]
    @test base_partition(SignedSquare(1.0), 0, 4) == [0, 4]
    @test length(base_partition(SignedSquare(1.0), -1, 1)) == 19
    @test base_partition(SINE, -1, 4; pieces = 1) ≈ [-1, 0, pi, 4]
    @test PyGasJL.triangles(Square(), [0.0, 2.0]) == ([(0.0, 0.0), (2.0, 4.0)], [(1.0, 0.0)])
    @test last(PyGasJL.triangles(Power(0.5), [0.0, 4.0])) == [(0.0, 1.0)]
    model = law_model(; method = :lr)
    x, y = @variable(model), @variable(model)
    @test_throws "inflection" add_envelope!(model, SignedSquare(1.0), y, x, [-1, 1])
    @test_throws "ascending" add_envelope!(model, Square(), y, x, [1, 0])
    @test_throws "lp, milp" add_envelope!(model, Square(), y, x, [0, 1]; form = :sos)
    @test_throws "finite bounds" add_law!(model, Square(), y, x)
end

@testset "the inverse of a cubic with cube $cube" for cube in (0.01, 0.0, -0.002)
    law = Cubic(0.5, cube)
    @test all(PyGasJL.inverse(law, law(x)) ≈ x for x in (1.0e-3, 7.0, 83.0))
    @test cube >= 0 || PyGasJL.inverse(law, 1.0e9) ≈ 250 / 3
end

@testset "envelopes hold $curve" for (curve, ends) in [CURVES; SINE => (-1.0, 4.0)]
    for at in range(ends...; length = 6)
        hull = law_range(curve, highs, [ends], at; method = :lr)
        pieces = law_range(curve, highs, [ends], at; method = :lr, envelope = :milp)
        @test issorted([hull[1], pieces[1], curve(at), pieces[2], hull[2]] + 1.0e-5 * (1:5))
    end
end

@testset "the union is exact at a break, and the hull is not" begin
    envelope(form) = (model, y, x) -> add_envelope!(model, Square(), y, x, [0, 1, 2]; form)
    @test output_range(envelope(:milp), highs, [(0.0, 2.0)], 1.0) ≈ [1, 1] atol = 1.0e-5
    @test output_range(envelope(:lp), highs, [(0.0, 2.0)], 1.0) ≈ [1, 2]
end

@testset "cones bound the drop in the direction of the flow" begin
    law, ranges = SignedSquare(0.5), [(-3.0, 4.0)]
    @test law_range(law, scip, ranges, 2.0; method = :misoc) ≈ [2, 8] atol = 1.0e-5
    @test law_range(law, scip, ranges, -2.0; method = :misoc) ≈ [-8, -2] atol = 1.0e-5
end

@testset "both spellings of a cone hold the same points" for uses_cones in (false, true)
    model = law_model(; uses_cones)
    x = [@variable(model) for _ in 1:4]
    PyGasJL.add_cone!(model, x[1:2], x[3], x[4])
    holds(point) = isempty(primal_feasibility_report(model, Dict(x .=> point); atol = 1.0e-9))
    @test holds([3.0, 4.0, 2.0, 12.5])
    @test !holds([3.0, 4.0, 2.0, 12.4])
end

@testset "exact laws, with abs: $uses_abs" for uses_abs in (false, true)
    for (curve, ends) in CURVES, at in range(ends...; length = 4)[2:3]
        @test law_range(curve, scip, [ends], at; uses_abs) ≈ fill(curve(at), 2) atol = 1.0e-5
    end
    ranges, at = [(0.0, 7.0), (0.0, 7.0)], (6.0, 3.0)
    @test law_range(Product(), scip, ranges, at; uses_abs) ≈ [18, 18] atol = 1.0e-5
    @test law_range(MeanPressure(), scip, ranges, at; uses_abs) ≈ [14, 14] / 3 atol = 1.0e-5
end
