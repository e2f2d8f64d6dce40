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
    @test get_attribute(model, "presolve") == "on"
    @test PyGasJL.tune!(model, solver, :no_presolve)
    @test get_attribute(model, "presolve") == "off"
end

"HiGHS under the name of a solver of which pygasjl knows less, or something else."
renamed(name) = Solver(name, "1", HiGHS.Optimizer, PyGasJL.Options(), [:LP, :MILP], false)

@testset "a solver whose presolve cannot be turned off confirms nothing" begin
    other = renamed("Other")
    @test choose([other, highs], :MILP) === other
    @test choose([other, highs], :MILP; to_confirm = true) === highs
    @test_throws "as in Other,HiGHS" choose([other], :MILP; to_confirm = true)
    for (least, keywords) in ((0.5, (; confirm = true)), (0.5, (; presolve = false)), (2, (;)))
        model = law_model(other)
        x = PyGasJL.add_binary!(model)
        @constraint(model, x >= least)
        @objective(model, Min, 1.0 * x)
        claim = solve!(model; keywords...)
        @test (claim.verdict, claim.bound) == (:stopped, -Inf)
        @test occursin("confirms nothing", claim.message)
    end
end

@testset "Gurobi and CPLEX get their own options" begin
    recorder() = MOI.Utilities.UniversalFallback(MOI.Utilities.Model{Float64}())
    for (name, option) in (("Gurobi", "NodeLimit"), ("CPLEX", "CPXPARAM_MIP_Limits_Nodes"))
        model = Model(() -> MOI.Utilities.MockOptimizer(recorder()))
        PyGasJL.tune!(model, renamed(name), :always)
        PyGasJL.set_node_limit!(model, renamed(name), 7)
        @test get_attribute(model, option) == 7
        name == "Gurobi" && @test get_attribute(model, "NonConvex") == 2
    end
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
