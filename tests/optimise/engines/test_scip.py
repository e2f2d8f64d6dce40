"""What SCIP is told besides the model."""

from pathlib import Path

from sample_files import ROOT

import pygasjl
from pygasjl.optimise.engines import scip


def test_its_ipopt_is_kept_from_metis(monkeypatch):
    models, stated = [], scip._model
    monkeypatch.setattr(scip, "_model", lambda program: models.append(stated(program)) or models[0])
    assert pygasjl.solve(ROOT / "examples" / "belgium.yaml", method="misoc").status == "relaxed"
    options = Path(models[0][0].getParam("nlpi/ipopt/optfile")).read_text().splitlines()
    assert "mumps_pivot_order 0" in options
