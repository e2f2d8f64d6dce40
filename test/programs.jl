using PyGasJL: Cone, Equation, Program, Rows, Session, class_of, load!

"Minimise `cost . x` over `0 <= x <= upper` and rows `(low, a, b, high)`."
function plane_program(cost, rows...; upper = [10.0, 10.0], more...)
    weights = [weight for row in rows for weight in row[2:3]]
    sides = [first(row) for row in rows], [last(row) for row in rows]
    matrix = Rows(1:2:(length(weights) + 1), repeat([1, 2], length(rows)), weights, sides...)
    return Program(; lower = [0.0, 0.0], upper, cost, rows = matrix, more...)
end

function solved(program, solver; effort...)
    model = law_model(solver)
    load!(model, program)
    return solve!(model; effort...)
end

@testset "a session edits its model" begin
    session, cover = Session(highs), (4.0, 1.0, 1.0, Inf)
    first_answer = solve!(session, plane_program([1.0, 3.0], cover))
    model = session.model
    @test first_answer.x ≈ [4, 0]
    @test first_answer.duals ≈ [1]
    @test solve!(session, plane_program([5.0, 3.0], cover)).x ≈ [0, 4]
    @test solve!(session, plane_program([5.0, 3.0], cover; upper = [Inf, 1.0])).x ≈ [3, 1]
    @test solve!(session, plane_program([5.0, 3.0], (6.0, 3.0, 1.0, Inf))).x ≈ [2, 0]
    @test solve!(session, plane_program([5.0, 3.0], (-Inf, 3.0, 1.0, Inf))).duals == [0]
    tied = solve!(session, plane_program([5.0, 3.0], cover, (0.0, 1.0, -1.0, 0.0)))
    @test tied.x ≈ [2, 2]
    @test tied.duals ≈ [4, 1]
    refuted = solve!(session, plane_program([5.0, 3.0], cover, (-Inf, 1.0, 1.0, 3.0)))
    @test refuted.verdict == :infeasible
    @test refuted.duals[1] ≈ -refuted.duals[2] > 0
    @test session.model === model
    @test solve!(session, plane_program([1.0, 3.0], cover)).x ≈ [4, 0]
    @test session.model !== model
end

@testset "binaries, cutoffs and limits on $(solver.name)" for solver in (highs, scip)
    binary = [true, true]
    program = plane_program([2.0, 3.0], (0.5, 1.0, 1.0, Inf); binary, offset = 1.0)
    @test solved(program, solver).bound ≈ 3
    @test solved(program, solver; cutoff = 3.5, lean = true, nodes = 5).bound ≈ 3
    @test solved(program, solver; cutoff = 2.5).bound == 2.5
    @test solved(program, solver; presolve = false).bound ≈ 3
    confirmed = solved(program, solver; confirm = true)
    @test (confirmed.verdict, confirmed.has_point, confirmed.bound) == (:solved, true, 3.0)
    @test solved(program, solver; seconds = 0).verdict == :stopped
    impossible = solved(plane_program([2.0, 3.0], (0.2, 1.0, 1.0, 0.8); binary), solver)
    @test (impossible.verdict, impossible.bound) == (:infeasible, Inf)
end

@testset "a cutoff can be a row" begin
    program = plane_program([2.0, 3.0], (1.0, 1.0, 1.0, Inf))
    @test solved(program, highs; cutoff = 1.5).verdict == :infeasible
end

@testset "laws and cones" begin
    above_three(; more...) = plane_program([0.0, 1.0], (3.0, 1.0, 0.0, Inf); more...)
    squared = above_three(; equations = [Equation(Square(), 2, [1])])
    conic = above_three(; cones = [Cone(2, 2, [1])])
    @test solved(squared, scip).bound ≈ 9 atol = 1.0e-5
    @test solved(conic, scip).bound ≈ 3 atol = 1.0e-5
    @test class_of.([squared, conic, above_three()], :minlp) == [:MINLP, :MISOCP, :LP]
end
