"""Every bound and proof says what it covers and whether it converged, and a false one is caught."""

import json
import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pytest

import engine
from benchmarks import schedules
from engine import stages
from engine.errors import FaultError
from engine.scheduling import solve
from engine.scheduling.bound import relaxation
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from tests import ROOT
from tests.deposits import graded, section
from viewer.cli import substituting
from viewer.comparison import differences
from viewer.text_tables import result_facts
from viewer.wording import bound_notes, bound_sentence, headline, pit_bound_sentence

# A wide pit on the left, and beside it one rich block that no wide pushback reaches.
TWO_PITS = [[2, 2, 2, 2, -9, -9, 30, -9], [-9, 1, 1, -9, -9, -9, -9, -9]]
CONFINING = {
    "pushbacks.min_width": {"pushbacks": {"min_width": 3}},
    "pushbacks.min_bottom": {"pushbacks": {"min_bottom": 3}},
    "pushbacks.final_shell": {"pushbacks": {"final_shell": 1}, "shells": {"method": "strip-ratio"}},
    "pit.max_tonnes": {"pit": {"max_tonnes": 3}},
    "pit.method": {"pit": {"method": "floating-cone"}},
}


def two_pits(folder, **tables):
    return section(folder, TWO_PITS, schedule={"periods": 2, "effort": 0.01}).with_settings(**tables)


def shown(plan):
    """The short statements of the page, the report and the comparison."""
    rows = {name: text for name, text, *_ in differences(plan, plan).rows}
    compared = rows["Bound holds"] + {"yes": "", "no": ", not converged"}[rows["Bound converged"]]
    return [headline(plan), dict(result_facts(plan))["Bound"], compared]


def test_a_bound_on_the_whole_model_says_so(tmp_path):
    plan = engine.plan(two_pits(tmp_path))
    found = plan.summary()["schedule"]
    assert (found["bound"], found["bound_converged"], found["bound_confined_by"]) == (pytest.approx(40), True, [])
    assert found["bound_relaxes"] == ["whole blocks"]
    assert [text.endswith("for the whole model") for text in shown(plan)] == [True] * 3


@pytest.mark.parametrize("key", CONFINING)
def test_a_bound_on_less_than_the_model_names_the_key_wherever_it_is_shown(cli, tmp_path, key):
    engine.save(engine.plan(two_pits(tmp_path, **CONFINING[key])), tmp_path / "out")
    plan = engine.open_result(tmp_path / "out")
    assert plan.summary()["schedule"]["bound_confined_by"] == [key]
    assert [text.endswith("within the final pit") for text in shown(plan)] == [True] * 3
    statement = f"covers only the final pit, as limited by {key}, and not the whole model"
    assert statement in cli("run", tmp_path / "out").stdout
    engine.export(plan, tmp_path / "tables.xlsx")
    with zipfile.ZipFile(tmp_path / "tables.xlsx") as workbook:
        assert statement in workbook.read("xl/sharedStrings.xml").decode()


@pytest.mark.parametrize("key", ["pushbacks.min_width", "pushbacks.min_bottom", "pit.max_tonnes"])
@pytest.mark.parametrize("method", ["optimise", "pushbacks", "mip"])
def test_a_proof_on_less_than_the_model_names_the_key(tmp_path, key, method):
    limits = {"method": method, "mining_minimum": 6}
    with pytest.raises(engine.NoPlanError, match=f"^Proved impossible.*limited by {key}, and not the whole model"):
        engine.plan(two_pits(tmp_path, **CONFINING[key], schedule=limits))
    assert engine.plan(two_pits(tmp_path, schedule=limits | {"method": "mip"})).checked.feasible


def test_a_proof_on_the_whole_model_says_so(tmp_path):
    with pytest.raises(engine.NoPlanError, match="no schedule can meet the limits, anywhere in the model"):
        engine.plan(two_pits(tmp_path, schedule={"mining_minimum": 9}))


def test_empty_pushbacks_prove_nothing_about_the_model(tmp_path):
    project = section(tmp_path, [[-1, -2]], schedule={"periods": 1, "mining_minimum": 1})
    with pytest.raises(engine.NoPlanError, match="covers only these pushbacks, and not the whole model"):
        engine.plan(project.with_settings(schedule={"method": "pushbacks"}))
    assert engine.plan(project).checked.npv == -1


@pytest.mark.parametrize(
    ("method", "left_out", "held"),
    [
        ("optimise", {"whole blocks", "sinking rate", "pushback width"}, {"capacity"}),
        ("minable", {"whole blocks", "pushback width", "period width", "bench order"}, {"column drop"}),
        ("pushbacks", {"pushback width"}, {"whole blocks", "sinking rate", "bench order"}),
    ],
)
def test_a_bound_lists_the_rules_that_it_leaves_out(tmp_path, method, left_out, held):
    schedule = {"method": method, "max_benches": 1, "mining_capacity": 4}
    relaxes = set(
        engine.plan(two_pits(tmp_path, schedule=schedule, pushbacks={"min_width": 1})).schedule.bound_terms.relaxes
    )
    assert left_out <= relaxes and not held & relaxes


@pytest.fixture
def slow_bound(monkeypatch):
    """The bound gets no further than its first figure before the run stops waiting for it."""
    monkeypatch.setattr(solve, "_BOUND_WAIT", 0)

    def never_ends(self, *_):
        self._incumbent.given_up.wait(60)
        return None, None, None

    monkeypatch.setattr(UpperBound, "_solve", never_ends)


def test_a_bound_that_was_cut_short_is_not_shown_as_converged(cli, tmp_path, slow_bound):
    engine.save(engine.plan(two_pits(tmp_path, schedule={"method": "greedy", "mining_capacity": 1})), tmp_path / "out")
    plan = engine.open_result(tmp_path / "out")
    assert (plan.schedule.bound, plan.summary()["schedule"]["bound_converged"]) == (40, False)
    assert [text.endswith("not converged") for text in shown(plan)] == [True] * 3
    assert "had not converged" in cli("run", tmp_path / "out").stdout


@pytest.mark.parametrize("good_rounds", [0, 1])
def test_a_failure_of_highs_leaves_a_valid_bound_that_has_not_converged(tmp_path, monkeypatch, good_rounds):
    project = graded(tmp_path, 0, (4, 2, 3), schedule={"effort": 0.01})
    best, real, rounds = engine.plan(project).schedule.bound, relaxation.run, iter(range(good_rounds))
    monkeypatch.setattr(relaxation, "run", lambda solver: next(rounds, None) is None or real(solver))
    plan = engine.plan(project)
    assert plan.schedule.bound > best and not plan.schedule.bound_terms.converged


def test_the_bound_on_a_limited_pit_says_what_it_covers_and_whether_it_converged(tmp_path):
    engine.save(engine.plan(two_pits(tmp_path, pit={"max_tonnes": 3}), "pit"), tmp_path / "out")
    plan = engine.open_result(tmp_path / "out")
    assert pit_bound_sentence(plan).startswith("No pit of at most 3 t is worth over $34")
    assert pit_bound_sentence(plan).endswith("The bound converged.")
    assert "had not converged" in pit_bound_sentence(replace(plan, pit_bound_converged=False))


def test_an_older_result_claims_only_what_it_recorded():
    folder = ROOT / "tests" / "fixtures" / "format-1" / "more"
    plan = engine.open_result(folder / "ignored-min-width")
    found = plan.summary()["schedule"]
    assert [found[key] for key in ("bound_converged", "bound_confined_by", "bound_relaxes")] == [None] * 3
    assert "No schedule inside the final pit" in bound_sentence(plan) and "does not record" in bound_notes(plan)[0]
    assert headline(plan).endswith("inside the final pit, convergence unknown")
    assert "does not record" in pit_bound_sentence(engine.open_result(folder / "limited-pit"))


def lower_bounds_by(monkeypatch, share):
    real = Incumbent.tighten
    monkeypatch.setattr(Incumbent, "tighten", lambda self, bound: real(self, bound * (1 - share)))


@pytest.mark.parametrize("method", ["optimise", "pushbacks", "mip"])
def test_a_bound_under_the_checked_npv_is_raised_and_the_schedule_is_kept(cli, tmp_path, monkeypatch, method):
    lower_bounds_by(monkeypatch, 1e-3)
    with pytest.raises(FaultError, match=r"bound of 39\.96 lies under the checked NPV of 40\.00") as raised:
        engine.plan(two_pits(tmp_path, schedule={"method": method}))
    assert (raised.value.plan.checked.npv, raised.value.plan.gap) == (40, None)
    result = cli("run", tmp_path / "project.toml", "--method", method, "--out", tmp_path / "out")
    assert result.exit_code == 1 and "Error: A fault in Highwall" in result.stderr and "Bound" not in result.stdout
    saved = engine.open_result(tmp_path / "out")
    assert (saved.checked.npv, saved.schedule.bound) == (40, None) and "A fault in Highwall" in saved.warnings[-1]


def test_rounding_is_no_fault(tmp_path, monkeypatch):
    lower_bounds_by(monkeypatch, 1e-9)
    assert engine.plan(two_pits(tmp_path)).gap == 0


def test_a_proof_that_a_checked_schedule_refutes_is_a_fault(tmp_path, monkeypatch):
    def false_proof(self):
        while self._incumbent.best() is None:
            self.finished.wait(0.01)
        raise engine.NoPlanError("Proved impossible")

    monkeypatch.setattr(UpperBound, "_converge", false_proof)
    with pytest.raises(FaultError, match="said to allow none") as raised:
        engine.plan(two_pits(tmp_path))
    assert raised.value.plan.checked.npv == 40


def test_a_pit_over_its_bound_is_a_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "classic_pit", lambda *given: given[-1] > 0)
    with pytest.raises(FaultError, match=r"worth 2\.00 more than the exact one") as raised:
        engine.plan(section(tmp_path, [[-1, -1, -1], [-1, 2, -1]], pit={"method": "korobov"}), "pit")
    assert raised.value.plan.pit_row["loss"] == -2
    lower_bounds_by(monkeypatch, 0.1)
    with pytest.raises(FaultError, match="lies under") as raised:
        engine.plan(two_pits(tmp_path, pit={"max_tonnes": 3}), "pit")
    assert raised.value.plan.pit_bound == 40 and np.count_nonzero(raised.value.plan.pit) == 3


def test_a_saved_bound_under_the_npv_is_withdrawn_on_opening_and_fails_verify(tmp_path):
    project = two_pits(tmp_path)
    engine.save(engine.plan(project), tmp_path / "good")
    folder = shutil.copytree(tmp_path / "good", tmp_path / "bad")
    for file in (folder / "plan.json", folder / "summary.json"):
        document = json.loads(file.read_text("utf-8"))
        document["schedule"]["bound"] = 30
        file.write_text(json.dumps(document), "utf-8")
    plan = engine.open_result(folder)
    assert plan.schedule.bound is None and "bound of 30.00 lies under" in plan.warnings[-1]
    assert [violation.rule for violation in engine.verify(project, folder).violations] == ["bound"]
    assert engine.verify(project, tmp_path / "good").feasible


@pytest.mark.parametrize("key", ["pit.max_tonnes", "pit.method"])
def test_a_sweep_says_that_its_pits_are_not_limited_as_the_projects_own_is(tmp_path, key):
    plan = engine.sweep(two_pits(tmp_path, **CONFINING[key], sweep={"slopes": [45]}), workers=1)
    assert plan.sweep.rows[0]["value"] == 40 and f"{key} is set, but the pit of each scenario" in plan.warnings[-1]


def whole_blocks_cannot(folder, method, **tables):
    """Each period must mine three blocks. The pit has five, of which fractions would do."""
    limits = {"periods": 2, "mining_capacity": 3, "mining_minimum": 2.5, "method": method, "effort": 0.01}
    return section(folder, [[5, 5, 5, 5, 5, -1, -1]], schedule=limits, **tables)


@pytest.mark.parametrize("method", ["optimise", "mip", "two-stage"])
@pytest.mark.parametrize(("table", "key", "value"), [("pushbacks", "final_shell", 1), ("pit", "max_tonnes", 5)])
def test_a_proof_for_whole_blocks_in_a_final_pit_names_the_key(tmp_path, method, table, key, value):
    with pytest.raises(engine.NoPlanError, match=f"^Proved impossible.*limited by {table}.{key}, and not the whole"):
        engine.plan(whole_blocks_cannot(tmp_path, method, **{table: {key: value}}))
    assert engine.plan(whole_blocks_cannot(tmp_path, method)).checked.npv == 24


def test_a_method_that_proves_nothing_names_the_key_too(tmp_path):
    with pytest.raises(engine.NoPlanError, match=r"may exist.*could not leave the final pit, as limited by pit\.max"):
        engine.plan(whole_blocks_cannot(tmp_path, "greedy", pit={"max_tonnes": 5}))


@pytest.mark.parametrize("key", CONFINING)
def test_verify_says_that_it_holds_no_file_to_the_final_pit(tmp_path, key):
    free, confined = two_pits(tmp_path), two_pits(tmp_path, **CONFINING[key])
    engine.save(engine.plan(free), tmp_path / "free")
    engine.save(engine.plan(confined), tmp_path / "confined")
    for project, file in ((confined, "free/blocks.csv"), (confined, "free"), (free, "confined")):
        assert f"not held to the final pit of {key}," in engine.verify(project, tmp_path / file).assumptions[-1]
    assert "final pit" not in " ".join(engine.verify(free, tmp_path / "free").assumptions)


@pytest.mark.parametrize("bound", ["schedule", "pit"])
def test_commands_tell_of_a_false_bound_in_a_saved_result(cli, tmp_path, bound):
    project, folder = two_pits(tmp_path, pit={"max_tonnes": 3}), tmp_path / "out"
    engine.save(engine.plan(project), folder)
    assert "fault" not in cli("info", folder).stderr
    record = json.loads((folder / "plan.json").read_text("utf-8"))
    record |= {"pit_bound": 20} if bound == "pit" else {"schedule": record["schedule"] | {"bound": 20}}
    (folder / "plan.json").write_text(json.dumps(record), "utf-8")
    for command in (("info", folder), ("export", folder, tmp_path / "blocks.csv")):
        assert "bound of 20.00 lies under" in cli(*command).stderr
    assert engine.verify(project, folder).feasible == (bound == "pit")


def test_a_loss_has_its_sign_before_the_currency(cli, tmp_path):
    section(tmp_path, [[-1, -1]], schedule={"periods": 2, "mining_minimum": 1, "effort": 0.01})
    printed = cli("run", tmp_path / "project.toml", "--out", tmp_path / "out").stdout
    assert "NPV: −$2.000" in printed and "Bound: −$2.000" in printed
    assert "NPV: −$2.00000" in cli("verify", tmp_path / "project.toml", tmp_path / "out").stdout
    assert "−$2 ×".encode("ascii", substituting()) == b"-$2 ?"


def test_a_benchmark_says_what_its_bound_covers_and_whether_it_converged(tmp_path):
    summary = engine.plan(two_pits(tmp_path, pit={"max_tonnes": 3})).summary()
    assert "| 34 within the final pit | 0.00% | 0.000% | – |" in schedules.row("kd.cpit", summary, 1)
    summary["schedule"] |= {"bound_converged": False, "bound_covers": "schedule"}
    assert "| 34 for the whole model, not converged | 0.00% | 0.000% | – |" in schedules.row("kd.cpit", summary, 1)
    summary["schedule"] |= dict.fromkeys(["bound", "gap", "bound_converged", "bound_covers"])
    assert "| no bound | – |" in schedules.row("kd.cpit", summary, 1)
