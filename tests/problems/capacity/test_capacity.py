"""Capacity against closed forms, and against bisection with `solve`."""

from dataclasses import replace
from math import sqrt

import pytest
from networks import arc, case, demand, node, pipe, random_case, supply, weymouth

import pygasjl

PUSH = 70e5**2 - 30e5**2


def fork(most=1e4, low=0, **more):
    """A trunk from a to b, where `side` takes 40, and a branch on to c."""
    return case(
        nodes=[node("a"), node("b"), node("c")],
        pipes=[pipe("trunk", "a", "b"), pipe("branch", "b", "c", length=20, **more)],
        supplies=[supply("a", most) | {"flow_min": low}],
        demands=[demand("b", 40), demand("c", 10)],
    )


def at_the_end():
    """The root of `w1 (x + 40)^2 + w2 x^2 = PUSH`."""
    trunk, both = weymouth(), weymouth() + weymouth(20)
    return (sqrt((40 * trunk) ** 2 - both * (1600 * trunk - PUSH)) - 40 * trunk) / both


def limits(result):
    return {(limit["element"], limit["limit"]) for limit in result.details["bottlenecks"]}


def test_an_exit_takes_what_the_pressures_allow(tmp_path):
    result, exact = pygasjl.capacity(fork(), at="out_c"), at_the_end()
    assert (result.status, result.objective) == ("optimal", pytest.approx(exact, rel=1e-4))
    assert exact <= result.bound <= exact * 1.0002
    assert result.demands["flow"].tolist() == pytest.approx([40, result.objective])
    assert limits(result) == {("a", "pressure_max"), ("c", "pressure_min")}
    result.save(path := tmp_path / "result.json")
    assert pygasjl.verify(fork(), path)
    assert not pygasjl.verify(fork(), replace(result, objective=exact + 1))
    assert "proved largest" in pygasjl.report(fork(), path, tmp_path / "page.html").read_text()


def test_the_gain_of_a_limit_is_what_easing_it_brings():
    result = pygasjl.capacity(fork(), at="out_c", gap=1e-7)
    eased = pygasjl.capacity(fork().edit(nodes={"a": {"pressure_max": "70.7 bar"}}), at="out_c")
    gain = result.details["bottlenecks"][0]["gain_at_one_percent"]
    assert eased.objective - result.objective == pytest.approx(gain, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "most", "limit"),
    [({"most": 65}, 25, ("in_a", "flow_max")), ({"flow_max": 17}, 17, ("branch", "flow_max"))],
)
def test_a_limit_on_a_flow_stops_it(changes, most, limit):
    result = pygasjl.capacity(fork(**changes), at="out_c")
    assert (result.objective, limits(result)) == (pytest.approx(most), {limit})


def test_a_fixed_nomination_needs_a_counterpart():
    fixed = fork(50, 50)
    with pytest.raises(pygasjl.InputError, match=r"no supply is free.*--counterpart"):
        pygasjl.capacity(fixed, at="out_c")
    taken = pygasjl.capacity(fixed, at="out_c", counterpart="in_a")
    fed = pygasjl.capacity(fixed, at="in_a", counterpart="out_c")
    assert (taken.objective, fed.objective - 40) == pytest.approx([at_the_end()] * 2, rel=2e-4)
    assert pygasjl.capacity(fixed, at="out_c", headroom=0.1).objective == pytest.approx(15)


def test_an_entry_is_balanced_by_the_free_demands():
    free = fork().edit(demands={"out_c": {"flow_min": 0, "flow_max": 12}})
    result = pygasjl.capacity(free, at="in_a")
    assert (result.objective, limits(result)) == (pytest.approx(52), {("out_c", "flow_max")})


def test_it_can_be_nothing_or_the_rest_can_be_too_much():
    cut_off = pygasjl.capacity(fork(), at="out_c", out_of_service="branch")
    assert (cut_off.status, cut_off.objective) == ("optimal", pytest.approx(0, abs=1e-6))
    beyond = pygasjl.capacity(fork(), at="out_c", demand_scale=5, explain=True)
    assert (beyond.status, "whatever flows at out_c" in beyond.message) == ("infeasible", True)
    assert list(beyond.details["curtailment"]["exits"]) == ["out_b"]


def test_a_flow_that_nothing_limits_is_refused():
    tied = case(
        nodes=[node("a"), node("b")],
        short_pipes=[arc("tie", "a", "b")],
        supplies=[supply("a", 5)],
        demands=[demand("b", 1)],
    )
    with pytest.raises(pygasjl.InputError, match="limit"):
        pygasjl.capacity(tied, at="out_b", counterpart="in_a")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--at ID"),
        ({"at": "out_x"}, "at: unknown supply or demand 'out_x'"),
        ({"at": "out_c", "counterpart": "out_b"}, "counterpart: unknown supply 'out_b'"),
        ({"at": "out_c", "out_of_service": "out_c"}, "is out of service"),
    ],
)
def test_a_bad_question_is_refused(options, message):
    with pytest.raises(pygasjl.InputError, match=message):
        pygasjl.capacity(fork(), **options)


def test_the_command_says_how_much_more_and_why(cli, tmp_path):
    pygasjl.convert(fork(65), tmp_path / "case.yaml")
    code, shown, _ = cli("capacity", tmp_path / "case.yaml", "--at", "out_c")
    assert code == 0
    assert "out_c can take 25 kg/s, which is 15 kg/s more than is nominated" in shown
    assert "supply in_a" in shown


@pytest.mark.parametrize("seed", range(6))
def test_it_is_what_bisection_finds(seed):
    """Each step asks for at least so much, since switches can leave gaps in what is carried."""
    network = random_case(seed, 6)
    at = network.table("demands").index[0]

    def carries(low, high):
        status = pygasjl.solve(
            network.edit(demands={at: {"flow_min": low, "flow_max": high}}), gap=0.9
        ).status
        assert status in ("optimal", "infeasible")
        return status == "optimal"

    result = pygasjl.capacity(network, at=at)
    low, high = min(0, network.table("demands")["flow_min"].iloc[0]), 512.0
    if not carries(low, high):
        assert result.status == "infeasible"
        return
    while high - low > 0.02:
        middle = (low + high) / 2
        low, high = (middle, high) if carries(middle, 512) else (low, middle)
    assert result.status == "optimal"
    assert low - 0.002 <= result.bound
    assert result.objective == pytest.approx((low + high) / 2, abs=0.03)
    assert pygasjl.verify(network, result)
