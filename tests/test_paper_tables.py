"""The script that repeats LANL's study."""

import pandas as pd
from sample_files import ROOT


def test_a_relaxation_counts_as_solved_whatever_the_case_leaves_out(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    from paper_tables import measured

    messages = ["", "left out: speedLimit", "SCIP: timelimit; left out: speedLimit"]
    figures = dict.fromkeys(("seconds", "cpu_seconds", "objective", "bound"), 1.0)
    rows = pd.DataFrame({"status": "relaxed", "message": messages, **figures})
    outcomes = measured({"misoc": rows})["misoc", "outcome"]
    assert outcomes.tolist() == ["optimal", "optimal", "time limit"]
