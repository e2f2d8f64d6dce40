"""Every problem, by the name that its results carry."""

from pygasjl.errors import unknown
from pygasjl.problems.capacity import CAPACITY
from pygasjl.problems.dispatch import DISPATCH
from pygasjl.problems.expansion import EXPANSION
from pygasjl.problems.linepack import LINEPACK
from pygasjl.problems.steady import STEADY
from pygasjl.problems.storage import STORAGE
from pygasjl.solving.problem import Problem

PROBLEMS = {
    problem.name: problem for problem in (STEADY, CAPACITY, EXPANSION, STORAGE, LINEPACK, DISPATCH)
}


def problem_named(name: str) -> Problem:
    """By its name, or by its command."""
    known = {problem.command: problem for problem in PROBLEMS.values()} | PROBLEMS
    if name not in known:
        raise unknown("problem", name, PROBLEMS)
    return known[name]
