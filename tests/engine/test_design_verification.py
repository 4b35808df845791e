import json
import shutil
from dataclasses import replace

import pytest
import tomlkit

import engine
from tests.designed import designed_plan
from tests.hand_designs import MIDDLE, TABLES, deposit, spiral_project


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A project with no [design], and two results for it: the designs alone, and with both schedules."""
    folder, plan = tmp_path_factory.mktemp("designed"), designed_plan()
    deposit().write_csv(folder / "model.csv")
    (folder / "mine.toml").write_text(tomlkit.dumps({"format": 1, "model": {"file": "model.csv"}, **TABLES}))
    engine.save(plan, folder / "designs")
    project = plan.project.with_settings(schedule={"method": "pushbacks", "effort": 0.05})
    engine.save(engine.plan(replace(plan, project=project), "design_schedule"), folder / "scheduled")
    return folder


def messages(checked):
    assert {violation.rule for violation in checked.violations} == {"design"}
    return " ".join(violation.message for violation in checked.violations)


def test_sound_designs_pass_with_or_without_a_schedule(saved, cli):
    alone = cli("verify", saved / "mine.toml", saved / "designs")
    assert (alone.exit_code, alone.stdout) == (0, "The 2 designs are sound.\n")
    found = json.loads(cli("verify", saved / "mine.toml", saved / "scheduled", "--json").stdout)
    summary = json.loads((saved / "scheduled" / "summary.json").read_text())
    assert found["feasible"] and found["npv_after_design"] == pytest.approx(summary["after_design"]["npv"])
    assert [row["value"] for row in found["design"]] == pytest.approx([row["value"] for row in summary["design"]])


def test_designs_are_held_to_the_projects_own_keys(saved, cli):
    ran = cli("verify", saved / "mine.toml", saved / "scheduled", "--set", "design.berm=6")
    assert ran.exit_code == 1
    assert "Broken (design): pushback 2: on the 1,1" in ran.stdout and "the berm is 5 m wide" in ran.stdout
    assert "summary.json calls the design of pushback 2 sound, and it is not" in ran.stdout
    assert "The schedule meets every rule" in ran.stdout and "The designs fail the check." in ran.stdout


def test_other_rules_that_the_designs_keep_do_not_make_their_summary_false(saved):
    rules = {"slopes": {"angle": [[0, 50], [180, 60]]}, "design": {"ramp_width": 9, "ramp_exit": 90}}
    checked = engine.verify(spiral_project().with_settings(**rules), saved / "designs")
    assert not checked.violations
    assert any("design.ramp_exit differs" in note for note in checked.assumptions)


def test_designs_are_held_to_the_projects_ground_and_limits(saved):
    (saved / "zone.csv").write_text(
        "x,y\n" + "".join(f"{MIDDLE[0] + x},{MIDDLE[1] + y}\n" for x, y in [(0, 150), (20, 150), (20, 180), (0, 150)])
    )
    project = engine.load(saved / "mine.toml", model={"exclusions": ["zone.csv"]})
    assert "in the exclusion zone" in messages(engine.verify(project, saved / "designs"))
    smaller = spiral_project().with_settings(schedule={"mining_capacity": 1_000_000})
    assert any(
        each.message.startswith("after design, ") for each in engine.verify(smaller, saved / "scheduled").violations
    )


def test_the_blocks_may_be_in_another_order(saved):
    assert engine.verify(engine.load(deposit().reverse(), **TABLES), saved / "scheduled").feasible


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda summary: summary["design"][1].update(value=2e8), "gives value of 200000000.0 for the design of push"),
        (lambda summary: summary["after_design"].update(npv=2e8), "an NPV after design of 200,000,000.00"),
        (lambda summary: summary["design"][1].update(steepest_gradient=0.08), "gives steepest_gradient of 0.08"),
        (lambda summary: summary["design"].pop(), "summary.json is damaged"),
    ],
)
def test_a_false_summary_is_caught(saved, tmp_path, change, message):
    path = shutil.copytree(saved / "scheduled", tmp_path / "result") / "summary.json"
    summary = json.loads(path.read_text())
    change(summary)
    path.write_text(json.dumps(summary))
    assert message in messages(engine.verify(spiral_project(), path.parent))
