const BAR = 1.0e5
const GAS = Gas(; sound_speed = 350.0)

"Gas costs 1 at `a` and 2 at `b`, where 200 kg/s are taken: so the arcs carry all they can."
function between(arcs...; a = (30, 70), b = (30, 70), height = 0.0, groups = DecisionGroup[])
    return Network(;
        gas = GAS,
        nodes = [
            Node(; id = "a", pressure_min = a[1] * BAR, pressure_max = a[2] * BAR),
            Node(; id = "b", pressure_min = b[1] * BAR, pressure_max = b[2] * BAR, height),
        ],
        arcs = collect(arcs),
        supplies = [
            Supply(; id = "cheap", node = "a", flow_max = Inf, cost = 1),
            Supply(; id = "dear", node = "b", flow_max = 200, cost = 2),
        ],
        demands = [Demand(; id = "town", node = "b", flow_max = 200)],
        groups,
    )
end

arc(kind; sizes...) = Arc(; id = "arc", kind, from_node = "a", to_node = "b", sizes...)
pipe(; more...) = arc(:pipe; length = 50.0e3, diameter = 0.5, friction = 0.01, more...)

"The flow that takes the ideal gas from one pressure to another through this drag, in 500 mm."
capacity(from, to, drag) = sqrt((from^2 - to^2) / drag) * BAR * (pi * 0.5^2 / 4) / GAS.sound_speed

function optimum(network)
    model = steady_model(network, scip)
    solve!(model).verdict == :solved || error("not solved")
    return operating_point(model)
end

carried(arcs...; limits...) = optimum(between(arcs...; limits...)).supply["cheap"]
near(a, b) = abs(a - b) <= 1.0e-3

@testset "passive arcs" begin
    point = optimum(between(pipe()))
    @test near(point.flow["arc"], capacity(70, 30, 1000))
    @test [point.pressure["a"], point.pressure["b"]] ≈ [70, 30] * BAR atol = 100
    @test isempty(point.state)
    @test near(carried(pipe(; pressure_max = 50BAR)), capacity(50, 30, 1000))
    rough = pipe(; friction = NaN, roughness = 5.0e-5)
    @test near(carried(rough), capacity(70, 30, 1.0e5 / 9.138^2))
    @test near(carried(arc(:resistor; drag = 900, diameter = 0.5)), capacity(70, 30, 900))
    @test near(carried(arc(:short_pipe; flow_max = 25)), 25)
    @test near(carried(arc(:loss_resistor; pressure_loss = 5BAR)), 200)
    @test near(carried(arc(:loss_resistor; pressure_loss = 5BAR); a = (30, 34)), 0)
end

@testset "heights follow the barometric formula" begin
    s = 2 * 9.80665 * 800 / GAS.sound_speed^2
    @test near(carried(pipe(); height = 800.0), capacity(70, 30 * exp(s / 2), 1000 * expm1(s) / s))
end

@testset "valves and stations" begin
    low, high = (30, 40), (50, 60)
    state(element; limits...) = optimum(between(element; limits...)).state["arc"]
    @test state(arc(:valve)) == :open
    @test state(arc(:valve); a = high, b = low) == :closed
    held = between(arc(:valve; differential_max = 5BAR); a = high, b = low)
    @test solve!(steady_model(held, scip)).verdict == :infeasible
    @test state(arc(:control_valve); a = high, b = low) == :active
    @test state(arc(:control_valve); a = low, b = high) == :closed
    @test state(arc(:control_valve; differential_min = 45BAR)) == :bypass
    @test state(arc(:control_valve; differential_min = 45BAR, bypass = false)) == :closed
    reverse_only = arc(:control_valve; differential_min = 45BAR, forward_bypass = false)
    @test near(carried(reverse_only), 0)
    regulated = between(arc(:control_valve; pressure_set = 35BAR); a = high, b = low)
    @test optimum(regulated).pressure["b"] ≈ 35BAR atol = 100
    compressor(; more...) = arc(:compressor; ratio_max = 1.3, more...)
    @test state(compressor(); a = low, b = high) == :active
    for obstacle in ((; ratio_max = 1.2), (; loss_in = 2BAR), (; outlet_max = 49BAR))
        @test state(compressor(; obstacle...); a = low, b = high) == :closed
    end
    dragged = compressor(; drag_in = 40, diameter_in = 0.5)
    @test near(carried(dragged; a = low, b = high), capacity(40, 50 / 1.3, 40))
    turned(reverse) = compressor(; from_node = "b", to_node = "a", reverse)
    @test near(carried(turned(:blocked); a = low, b = high), 0)
    @test near(carried(turned(:mirrored); a = low, b = high), 200)
    @test near(carried(turned(:unchanged); a = high, b = low), 200)
end

@testset "decision groups" begin
    valves = arc(:valve; id = "wide", flow_max = 90), arc(:valve; id = "narrow", flow_max = 40)
    function only_through(open, closed, direction)
        opening = Setting(; arc = open, state = :open, direction)
        return Decision(open, [opening, Setting(; arc = closed, state = :closed)])
    end
    function groups(direction)
        decisions = [
            only_through("wide", "narrow", direction),
            only_through("narrow", "wide", :any),
        ]
        return [DecisionGroup("g", decisions)]
    end
    @test near(carried(valves...), 130)
    @test near(carried(valves...; groups = groups(:forward)), 90)
    @test near(carried(valves...; groups = groups(:backward)), 40)
end

@testset "relaxations bound the optimum" begin
    network = between(pipe())
    bound(solver; choices...) = solve!(steady_model(network, solver; choices...)).bound
    exact = 400 - capacity(70, 30, 1000)
    @test near(bound(scip; method = :misoc), exact)
    @test near(bound(scip; uses_abs = false), exact)
    hull, pieces = bound(highs; method = :lr), bound(highs; method = :lr, envelope = :milp)
    @test 0.9 * exact < hull <= pieces + 1.0e-6 <= exact + 1.0e-5
end

@testset "a model can be extended" begin
    model = steady_model(between(pipe(), arc(:valve; id = "v", flow_max = 1)), SCIP.Optimizer)
    @test name(model[:flow]["v"]) == "flow[v]"
    @test !isnothing(variable_by_name(model, "closed[v]"))
    @constraint(model, pressure(model, "b") >= 60BAR)
    @constraint(model, in_state(model, "v", :closed) == 1)
    optimize!(model)
    @test near(value(flow(model, "arc")), capacity(70, 60, 1000))
    @test value(supply(model, "cheap") + supply(model, "dear")) ≈ value(demand(model, "town"))
    @test_throws "no valve or station" in_state(model, "arc", :open)
end

@testset "faulty networks are named" begin
    @test_throws "Arc \"arc\": an end is not a node" between(pipe(; to_node = "c"))
    @test_throws "used twice" between(pipe(), pipe())
    @test_throws "missing" between(arc(:pipe; length = 1.0))
    @test_throws "unknown kind" between(arc(:tube))
    closing = DecisionGroup("g", [Decision("d", [Setting(; arc = "arc", state = :closed)])])
    @test_throws "no valve or station" between(pipe(); groups = [closing])
    @test_throws "lr, misoc, minlp" steady_model(between(pipe()); method = :exact)
end
