"""The design as a stage of the pipeline, and in a result folder. Hand-built pits stand in for the designer's."""

import json
import threading
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import engine
from engine import InputError, NoPlanError, Progress, StageDone
from engine.pipeline import STAGES, same_pit, still_valid
from tests.designed import DESIGN, designed_plan, use_hand_designs
from tests.hand_designs import spiral_project

CONTRACT = {
    *("pushback", "tonnes", "ore_tonnes", "value", "shell_tonnes", "shell_ore_tonnes", "shell_value"),
    *("ramp_length", "steepest_gradient", "overall_angles", "warnings"),
}


@pytest.fixture(scope="module")
def scheduled():
    tables = {"schedule": {"method": "pushbacks", "effort": 0.01}, "shells": {"count": 6}, "pushbacks": {"count": 3}}
    return engine.plan(spiral_project().with_settings(**tables, design=DESIGN), "schedule")


@pytest.fixture(scope="module")
def whole():
    """Every stage, with the designs scheduled again."""
    return engine.plan(designed_plan(), "design_schedule")


def done(plan):
    return [stage for stage in STAGES if getattr(plan, stage) is not None]


def test_a_project_with_the_table_designs_each_pushback_after_its_schedule(monkeypatch, scheduled):
    calls = use_hand_designs(monkeypatch)
    events = list(engine.stream(scheduled.project))
    assert [event.stage for event in events if isinstance(event, StageDone)][-2:] == ["schedule", "design"]
    assert Progress("design", 0.5) in events
    plan = events[-1].plan
    tonnes = np.cumsum([row["tonnes"] for row in plan.pushback_rows])
    assert [plan.project.model.tonnes[shell].sum() for shell in calls[0].values()] == pytest.approx(tonnes)
    rows = plan.summary()["design"]
    assert [(row["pushback"], row["shell_tonnes"]) for row in rows] == [(1, tonnes[0]), (3, tonnes[2])]
    assert all(row.keys() >= CONTRACT for row in rows)
    assert "Pushback 2 is too narrow to design." in plan.warnings


def test_with_no_table_nothing_is_designed_and_the_format_stays(monkeypatch, scheduled):
    calls = use_hand_designs(monkeypatch)
    summary = engine.plan(still_valid(scheduled, scheduled.project.with_settings(design=None))).summary()
    assert not calls and "design" not in summary and summary["format"] == 1


def test_a_design_needs_no_schedule_and_keeps_one_that_there_is(monkeypatch, scheduled):
    calls = use_hand_designs(monkeypatch)
    alone = engine.design_pit(scheduled.project)
    assert done(alone) == ["pit", "shells", "pushbacks", "design"] and list(calls[0]) == [3]
    every = engine.design_pit(scheduled, pushbacks="all", ramp_width=11)
    assert every.schedule is scheduled.schedule and list(calls[1]) == [1, 2, 3]
    assert every.design_results[-1].criteria.ramp_width == 11
    no_periods = engine.plan(scheduled.project.with_settings(schedule=None))
    assert done(no_periods) == done(alone)


def test_a_design_is_no_study_and_states_its_defaults(monkeypatch, scheduled):
    use_hand_designs(monkeypatch)
    plan = engine.plan(still_valid(scheduled, scheduled.project.with_settings(design=None)), "design")
    summary = plan.summary()
    assert summary["format"] == 4 and not plan.is_study and "cash_flow" not in summary
    assert "ramp_width 30 m" in summary["assumptions"][-1]


@pytest.mark.parametrize(
    ("change", "words"),
    [({"design": {"face_angle": 30}}, "flatter"), ({"design": {"reschedule": True}, "schedule": None}, "no periods")],
)
def test_settings_are_checked_before_the_first_stage(scheduled, change, words):
    with pytest.raises(InputError, match=words):
        next(engine.stream(scheduled.project.with_settings(**change)))


def test_an_empty_pit_has_no_design(monkeypatch, scheduled):
    use_hand_designs(monkeypatch)
    with pytest.raises(InputError, match="The pit is empty"):
        engine.design_pit(scheduled.project.with_settings(products={"cu": {"price": 1}}))
    with pytest.raises(InputError, match=r"is wide enough for pushbacks\.min_bottom"):
        engine.design_pit(scheduled.project.with_settings(pushbacks={"min_bottom": 370}))


def test_a_failed_design_keeps_the_schedule_and_its_warning_goes_with_the_cause(monkeypatch, scheduled):
    use_hand_designs(monkeypatch, NoPlanError("No road fits bench 1150."))
    with pytest.raises(NoPlanError) as failure:
        engine.plan(scheduled)
    kept = failure.value.plan
    assert kept.schedule is scheduled.schedule and kept.design is None
    assert "The pit could not be designed. No road fits bench 1150." in kept.warnings
    assert still_valid(kept, kept.project.with_settings(design={"berm": 6})).notes == scheduled.notes
    use_hand_designs(monkeypatch)
    assert engine.plan(kept).notes == scheduled.notes


def test_the_final_pit_comes_first_and_a_plan_that_stopped_there_is_finished_later(monkeypatch, scheduled):
    use_hand_designs(monkeypatch)
    (early,) = [event.plan for event in engine.stream(scheduled) if isinstance(event, engine.DesignReady)]
    assert [pit.pushback for pit in early.design.pits] == [3] and "not designed yet" in " ".join(early.warnings)
    finished = engine.plan(early)
    assert len(finished.design.pits) == 2 and "not designed yet" not in " ".join(finished.warnings)


def test_designs_are_checked_again_only_under_settings_that_touch_them(whole):
    def under(**change):
        return replace(whole, project=whole.project.with_settings(**change)).design_results[-1]

    final = under()
    assert final.check.is_sound and under(finance={"tax_rate": 0.3}, schedule={"seed": 2}) is final
    assert under(products={"cu": {"price": 7000}}).row["value"] > final.row["value"]
    assert not under(design={"berm": 9}).check.is_sound


def test_a_cancelled_design_leaves_none(monkeypatch, scheduled):
    use_hand_designs(monkeypatch)
    cancel, events = threading.Event(), []
    for event in engine.stream(scheduled, cancel=cancel):
        events.append(event)
        cancel.set()
    assert events == [Progress("design", 0.0)]


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ({"design": {"berm": 6}}, ["design", "design_schedule"]),
        ({"design": {"reschedule": True}}, []),
        ({"finance": {"tax_rate": 0.3}}, []),
        ({"schedule": {"discount_rate": 0.2}}, ["schedule", "design_schedule"]),
        ({"pushbacks": {"min_bottom": 30}}, list(STAGES[2:])),
        ({"shells": {"count": 5}}, list(STAGES[1:])),
        ({"slopes": {"angle": 40}}, list(STAGES)),
    ],
)
def test_a_change_outdates_only_the_stages_that_it_touches(whole, change, lost):
    changed = whole.project.with_settings(**change)
    assert done(still_valid(whole, changed)) == [stage for stage in STAGES if stage not in lost]
    assert same_pit(whole.project, changed) == ("pit" not in lost)


def test_a_design_goes_with_the_pushbacks_that_a_method_reshapes(monkeypatch, scheduled):
    calls = use_hand_designs(monkeypatch)
    project = scheduled.project.with_settings(schedule={"method": "minable", "effort": 0.01})
    shaped = engine.plan(engine.plan(still_valid(scheduled, project), "design"))
    assert shaped.pushbacks.source == "optimised" and len(calls) == 2
    assert np.array_equal(calls[1][1], shaped.pushbacks.label == 1)
    assert still_valid(shaped, project.with_settings(schedule={"seed": 5})).design is None
    assert still_valid(shaped, project.with_settings(design={"berm": 6})).pushbacks is shaped.pushbacks


def test_a_sweep_takes_no_account_of_the_design(scheduled):
    project = scheduled.project.with_settings(sweep={"prices": [1]}, design={"face_angle": 20})
    assert done(engine.sweep(project, workers=1)) == ["pit"]
    with pytest.raises(InputError, match=r"which design\.berm does not move"):
        engine.sweep(scheduled.project.with_settings(sweep={"vary": {"design.berm": [5, 8]}}), workers=1)


@pytest.fixture
def folder(whole, tmp_path):
    engine.save(whole, tmp_path / "out")
    return tmp_path / "out"


def test_a_result_reopens_with_its_designs_and_their_tables_add_up(whole, folder):
    opened = engine.open_result(folder)
    saved = json.loads((folder / "summary.json").read_text("utf-8"))
    for key in ("design", "after_design", "warnings", "format"):
        assert opened.summary()[key] == whole.summary()[key] == saved[key]
    for before, after in zip(whole.design.pits, opened.design.pits, strict=True):
        lines = [(*pit.toes, *pit.crests, *(road.centre for road in pit.roads)) for pit in (before, after)]
        assert all(np.array_equal(*pair) for pair in zip(*lines, strict=True))
    totals, benches = (pl.read_csv(folder / f"{name}.csv") for name in ("design", "design_benches"))
    summed = benches.group_by("pushback", maintain_order=True).sum()
    for column in ("tonnes", "ore_tonnes", "metal", "value", "shell_value"):
        assert summed[column].to_list() == pytest.approx(totals[column].to_list())
    assert pl.read_csv(folder / "design_walls.csv")["angle"].to_list() == saved["design"][-1]["overall_angles"]
    before_charge = pl.read_csv(folder / "design_periods.csv")["npv"][-1]
    assert before_charge - saved["after_design"]["waste_charge"] == pytest.approx(saved["after_design"]["npv"])
    engine.save(replace(whole, design=None, design_schedule=None), folder)
    assert not list(folder.glob("design*"))


def rewrite(folder, name, change):
    with np.load(folder / "plan.npz") as stored:
        arrays = dict(stored)
    arrays[name] = change(arrays[name])
    np.savez(folder / "plan.npz", **{key: array for key, array in arrays.items() if array is not None})


def test_the_schedule_after_design_is_checked_again_when_it_is_opened(whole, folder):
    rewrite(folder, "design_period", lambda period: period.clip(0, 1))
    opened = engine.open_result(folder)
    assert whole.summary()["after_design"]["sound"] and not opened.summary()["after_design"]["sound"]
    assert any(warning.startswith("After design: The schedule is not sound") for warning in opened.warnings)


def test_a_design_is_checked_again_when_it_is_opened(folder):
    record = json.loads((folder / "plan.json").read_text("utf-8"))
    record["settings"]["design"]["berm"] = 9
    (folder / "plan.json").write_text(json.dumps(record), "utf-8")
    opened = engine.open_result(folder)
    assert not opened.summary()["design"][-1]["sound"]
    assert any(warning.startswith("The design of the final pit is not sound. ") for warning in opened.warnings)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("design_2_points", lambda points: None, "the points of pushback 2's design are missing"),
        ("design_2_points", lambda points: points * np.nan, "the points of pushback 2's design"),
        ("design_1_triangles", lambda triangles: triangles + 10**6, "the triangles of pushback 1's design"),
        ("design_2_toes_counts", lambda counts: counts[1:], "the toes of pushback 2's design"),
        ("design_2_roads", lambda rows: rows * [1, 1, 1, -1], "the roads of pushback 2's design"),
        ("pushback", lambda label: label.clip(0, 1), "its designs do not match its pushbacks"),
        ("design_period", lambda period: period[1:], "do not fit its grid"),
        ("design_period", lambda period: period + 90, "its schedule after design does not fit its periods"),
    ],
)
def test_a_damaged_design_is_named(folder, name, change, words):
    rewrite(folder, name, change)
    with pytest.raises(InputError, match=words):
        engine.open_result(folder)
