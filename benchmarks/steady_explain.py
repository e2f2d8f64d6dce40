"""Causes and curtailments for the infeasible nominations of the reference table.

python benchmarks/steady_explain.py
"""

import time

from yardstick import gaslib, reference

import pygasjl

for row in reference():
    if row["status"] == "infeasible":
        case, name = pygasjl.read(gaslib(row["network"])), row["nomination"]
        start = time.process_time()
        details = pygasjl.solve(case, name, preset="lanl", explain=True).details
        seconds = time.process_time() - start
        cure = pygasjl.solve(case, name, preset="lanl", curtail=True)
        limits = ", ".join(f"{limit['element']} {limit['limit']}" for limit in details["cause"])
        print(f"{name} ({seconds:.1f} CPU s): {limits}")
        print(
            f"  curtail {details['curtailment']['exits']}: {cure.status}, {cure.objective:.4f} kg/s"
        )
        print(f"  verify accepts it: {bool(pygasjl.verify(case, cure))}", flush=True)
