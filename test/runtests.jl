using JuMP
using PyGasJL
using Test

import HiGHS
import SCIP

const highs, scip = Solver(HiGHS.Optimizer), Solver(SCIP.Optimizer)

@testset "PyGasJL" begin
    @testset "$name" for name in ("laws", "steady", "programs", "solvers")
        include("$name.jl")
    end
end
