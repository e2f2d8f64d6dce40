"""Each input under cases/reading gets the answer that its file asks for, or says why not."""

import json
import shutil

import pytest
from sample_files import READING, ROOT

import pygasjl
from pygasjl import InputWarning

FIRST = ROOT / "tests" / "stored" / "1" / "first-edition"
INFEASIBLE, REFUSED = "infeasible", "refused"
# 90 kg/s at 14 kWh/kg, split as at the case's own costs, which are the same numbers.
PER_MWH = 2980.93 * 3.6 * 11.2 / 0.8

#: The folder, the command, its cost or other outcome, and the words of its one warning or error.
CASES = [
    ("cdf-dropped", "solve g.net", 0, "not modelled: rules.cdf"),
    ("cdf-dropped", "solve alone/g.net", INFEASIBLE, None),
    ("cost-unit-dropped", "solve case.yaml --supply-costs mwh.csv", PER_MWH, None),
    ("cost-unit-dropped", "solve case.yaml --supply-costs bananas.csv", REFUSED, "'bananas'"),
    ("entry-capacity", "solve g.net", 0, "supply 'in': nominated above its node's flowMax"),
    ("idle-source", "solve g.net", INFEASIBLE, None),
    ("idle-source", "solve control/g.net", INFEASIBLE, None),
    ("implausible-values", "solve molar.yaml", REFUSED, "molar_mass of 17.4 kg/mol"),
    ("implausible-values", "solve kelvin.yaml", 2700, "temperature of 10 K"),
    ("implausible-values", "solve wide.yaml", 2980.93, "pipe 'P1': its diameter is above 5 m"),
    ("impossible-gas-or-pipe-accepted", "solve case.m", 80, "'pipe_1': it climbs more than"),
    ("info-blind-to-grid", "solve grid.m", REFUSED, "power: {grid: FILE.m}"),
    ("innode-overwrite", "solve g.net", 0, None),
    ("innode-overwrite", "solve control/g.net", 0, None),
    ("link-file-outages-dropped", "dispatch link.json --periods 1", 4000, "no arc touches it"),
    ("matgas-comment-drops-columns", "solve case.m", INFEASIBLE, "'in_service', is read as"),
    ("matpower-statements-refused", "dispatch case.yaml", REFUSED, "savecase"),
    ("matpower-tables-dropped", "dispatch case.yaml", 800, None),
    ("nan-or-inf-refused", "solve case.m", 80, None),
    ("old-matgas-column-names", "solve case.m", 80, None),
    ("other-grid-refusals", "dispatch case.yaml", 800, None),
    ("power-nomination", "solve g.net", 0, None),
    ("profile-forms", "dispatch case.yaml --profile total.csv", REFUSED, "row 3 has 'Total'"),
    ("profile-overrides-minimum", "dispatch case.yaml", 5050, "less than its power_min (hydro)"),
    ("regulator-backwards", "solve case.m", INFEASIBLE, None),
    ("rounded-cost-curve-refused", "dispatch case.yaml", 968, None),
    ("scenario-gas", "solve g.net", 0, "CNGA fit"),
    ("scenario-gas", "solve control/g.net", 0, "CNGA fit"),
    ("silent-omissions", "solve nocost.yaml", 0, "supply 'LNG': it has no cost"),
    ("silent-omissions", "solve unused.yaml", 2980.93, "section not modelled: horizon"),
    ("transfer-trades-with-itself", "solve case.m", 0, None),
]


@pytest.mark.parametrize(("folder", "command", "outcome", "words"), CASES)
def test_the_answer_and_its_warning(cli, monkeypatch, tmp_path, folder, command, outcome, words):
    monkeypatch.chdir(READING / folder)
    code, _, error = cli(*command.split(), "-o", tmp_path / "r.json")
    assert code == {INFEASIBLE: 3, REFUSED: 2}.get(outcome, 0)
    assert [words in line for line in error.splitlines()] == [True] * (words is not None)
    if outcome == REFUSED:
        return
    result = pygasjl.read_result(tmp_path / "r.json")
    assert [f"warning: {text}" for text in result.details.get("warnings", ())] == error.splitlines()
    if outcome != INFEASIBLE:
        assert (result.status, result.objective) == ("optimal", pytest.approx(outcome, rel=2e-4))
        assert cli("verify", command.split()[1], tmp_path / "r.json")[0] == 0


def test_a_verdict_says_what_it_left_out_in_its_first_lines(cli, tmp_path):
    case, saved = READING / "cdf-dropped" / "g.net", tmp_path / "r.json"
    assert "left out: file rules.cdf" in cli("solve", case, "-o", saved)[1].splitlines()[2]
    assert "file rules.cdf" in pygasjl.read_result(saved).details["not_modelled"]
    cli("report", case, saved, "-o", tmp_path / "r.html")
    assert "left out: file rules.cdf" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_steady_verdict_says_that_it_builds_no_candidate():
    case = pygasjl.read(ROOT / "tests" / "samples" / "matgas")
    assert "no candidate is built" in pygasjl.solve(case).message
    assert "no candidate" not in pygasjl.expand(case).message


def test_a_free_supply_among_priced_ones_is_not_called_a_case_without_costs(cli):
    assert "no supply has a cost" not in cli("solve", READING / "silent-omissions/nocost.yaml")[1]
    assert "no supply has a cost" in cli("solve", READING / "power-nomination")[1]


def test_a_profile_that_nothing_follows_is_named():
    path = READING / "silent-omissions" / "unused.yaml"
    with pytest.warns(InputWarning, match="profile not modelled: day"):
        assert "left out: profile day" in pygasjl.dispatch(path, time_limit=0.01).message
    assert pygasjl.info(path)["not_modelled"] == ["profile day"]


def test_a_profile_with_month_names():
    folder = READING / "profile-forms"
    result = pygasjl.dispatch(folder / "case.yaml", profile=folder / "month.csv", time_limit=0.01)
    assert result.options["profile"] == pytest.approx([1 / 1.05, 1.1 / 1.05])


def test_a_total_row_is_noticed(cli):
    assert "node 'Total': no arc touches it" in cli("info", READING / "total-row/case.yaml")[2]


@pytest.mark.parametrize("name", ["case.yaml", "grid.m"])
def test_info_shows_the_grid(cli, name):
    path = READING / "info-blind-to-grid" / name
    lines = {" ".join(line.split()) for line in cli("info", path)[1].splitlines()}
    assert lines >= {"buses 2", "lines 1", "generators 2", "load 80 MW"}
    assert json.loads(cli("info", path, "--json")[1])["power"]["load"] == 80e6


@pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")
@pytest.mark.parametrize("stored", sorted(FIRST.glob("*.json")), ids=lambda path: path.stem)
def test_a_result_of_the_first_release_verifies_as_that_read_the_file(stored, tmp_path):
    case = next((READING / stored.stem).glob("*.net"), READING / stored.stem)
    verdict = pygasjl.verify(case, stored)
    assert (verdict.holds, verdict.options["edition"]) == (True, 1)
    document = json.loads(stored.read_text())
    document["details"]["edition"] = 2
    (tmp_path / "r.json").write_text(json.dumps(document))
    try:
        holds_today = pygasjl.verify(case, tmp_path / "r.json").holds
    except pygasjl.InputError:  # today's reading has other elements
        holds_today = False
    assert not holds_today


def test_a_batch_of_the_first_release_goes_on_as_that_read_the_file(tmp_path):
    folder = shutil.copytree(FIRST / "batch", tmp_path / "batch")
    with pytest.warns(InputWarning, match="as the release that began it did"):
        rows = pygasjl.batch(READING / "idle-source" / "g.net", folder, progress=False)
    assert rows["status"].tolist() == ["optimal"]
    assert (folder / "s.json").read_bytes() == (FIRST / "batch" / "s.json").read_bytes()
