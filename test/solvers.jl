using PyGasJL: Packet, Refusal, choose, pack, serve, share_option!, unpack

@testset "a program goes to the first solver that takes it" begin
    @test highs.classes == [:LP, :MILP]
    @test scip.classes == [:MILP, :MISOCP, :MINLP]
    @test choose([scip, highs], :LP) === highs
    @test choose([highs, scip], :MILP) === highs
    @test choose([scip, highs], :MILP) === scip
    @test choose([highs, scip], :MINLP) === scip
    @test_throws Refusal choose([highs], :MISOCP)
    @test_throws "as in SCIP,HiGHS" choose([scip], :LP)
    @test ["HiGHS", "SCIP"] ⊆ PyGasJL.solver_packages()
end

@testset "an option goes to the solvers that know it" begin
    solvers = [Solver(HiGHS.Optimizer), Solver(SCIP.Optimizer)]
    share_option!(solvers, "mip_abs_gap", 1)
    share_option!(solvers, "lp/pricing", "d")
    @test last(only(solvers[1].options)) === 1.0
    @test only(solvers[2].options) == ("lp/pricing" => 'd')
    @test_throws "not one that HiGHS or SCIP accepts" share_option!(solvers, "presolve", "perhaps")
    solver = Solver(HiGHS.Optimizer, "presolve" => "on")
    model = law_model(solver)
    @test !PyGasJL.tune!(model, solver, :no_presolve)
    @test get_attribute(model, "presolve") == "on"
end

@testset "a solver's failure proves nothing" begin
    model = law_model(highs)
    @objective(model, Min, 1.0 * PyGasJL.add_binary!(model))
    failed = solve!(model; gap = -1)
    @test (failed.verdict, failed.bound) == (:stopped, -Inf)
    @test startswith(failed.message, "HiGHS failed")
end

@testset "packets" begin
    packet = Packet("a" => [1.0, Inf], "b" => ["", "größe"], "c" => Float64[], "d" => String[])
    @test unpack(pack(packet)...) == packet
    reply = unpack(serve(pack(Packet("request" => ["program"], "released" => Float64[]))...)...)
    @test startswith(only(reply["failure"]), "Julia failed")
end

@testset "the precompiled requests reach $(solver.name)" for solver in (highs, scip)
    replies = PyGasJL.rehearse(solver.optimizer)
    @test !any(reply -> haskey(reply, "failure"), replies)
    verdicts = [only(reply["verdict"]) for reply in replies if haskey(reply, "verdict")]
    @test "solved" in verdicts && !("stopped" in verdicts)
end
