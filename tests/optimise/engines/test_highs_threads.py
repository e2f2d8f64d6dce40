"""HiGHS keeps one pool of threads for all its users, and the first to run fixes its size."""

import highspy
import pytest
from sample_files import ROOT

import pygasjl


def own_run(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVariable(0, 1, obj=-1)
    return highs.run()


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("is_first", [False, True])
def test_the_callers_own_highs_stays_usable(threads, is_first):
    highspy.Highs.resetGlobalScheduler(True)
    try:
        if is_first:
            assert own_run(threads) == highspy.HighsStatus.kOk
        assert pygasjl.solve(ROOT / "examples" / "belgium.yaml").status == "optimal"
        assert own_run(threads) == highspy.HighsStatus.kOk
    finally:
        highspy.Highs.resetGlobalScheduler(True)
