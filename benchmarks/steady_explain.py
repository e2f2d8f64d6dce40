"""Causes and curtailments for infeasible nominations, with `--preset lanl` or as the files say.

python benchmarks/steady_explain.py NETWORK [--count N] [--seed S] [--no-preset]
"""

import argparse
import random
from itertools import islice

from yardstick import gaslib

import pygasjl

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("network")
parser.add_argument("--count", type=int, default=10)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--no-preset", action="store_true")
given = parser.parse_args()

case = pygasjl.read(gaslib(given.network))
options = {"machines": False} if given.no_preset else {"preset": "lanl"}
names = random.Random(given.seed).sample(case.nominations, len(case.nominations))
refused = (n for n in names if pygasjl.solve(case, n, gap=0.5, **options).status == "infeasible")
for name in islice(refused, given.count):
    result = pygasjl.solve(case, name, explain=True, **options)
    cause, cure = result.details.get("cause", []), result.details.get("curtailment", {})
    limits = ", ".join(f"{limit['element']} {limit['limit']}" for limit in cause[:6])
    print(f"{name}, {result.seconds:.0f} s: {len(cause)} limits: {limits}")
    print(f"  curtailed {cure.get('total')} kg/s, at least {cure.get('bound')}", flush=True)
