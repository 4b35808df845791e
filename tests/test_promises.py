"""What a release promises: its public names keep working, and what it saved keeps opening. Add here; never remove."""

import inspect
import json
from pathlib import Path

import pytest

import engine
import viewer
from viewer.cli import highwall

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
STEPS = "shell pushback period each"
FUNCTIONS = {
    engine.load: "source changes",
    engine.plan: "start until",
    engine.stream: "start until cancel",
    engine.sweep: "project schedule folder scheduler workers progress",
    engine.save: "plan folder",
    engine.open_result: "folder",
    engine.verify: "project schedule",
    engine.export: f"plan file {STEPS}",
    viewer.export: f"plan file view {STEPS} colour northing easting bench line azimuth elevation exaggeration",
}
CLASSES = {
    engine.Project: "name settings model path warnings with_settings",
    engine.Plan: "project pit shells pushbacks schedule sweep seconds warnings gap period_rows summary",
    engine.Progress: "stage fraction",
    engine.StageDone: "stage plan",
    engine.Improved: "plan",
    engine.PeriodReady: "period plan",
    engine.InputError: "",
    engine.NoPlanError: "",
}
MODEL = "value slope benches tonnes density block-size shape reblock topography columns set"
PERIODS = "periods discount-rate mining-capacity"
SCHEDULING = f"method time-limit effort seed bench-lead max-benches greedy solver {PERIODS} {MODEL} out json"
FLAGS = {
    "view": f"port host no-browser compare {PERIODS} {MODEL}",
    "info": f"{MODEL} json",
    "init": f"out {MODEL}",
    "pit": f"method max-tonnes {MODEL} out json",
    "shells": f"method cutoff min-tonnes count all compare {MODEL} out json",
    "pushbacks": f"method cutoff min-tonnes count choose min-width min-bottom {MODEL} out json",
    "schedule": f"{SCHEDULING} write-mps",
    "run": SCHEDULING,
    "sweep": f"prices costs slopes vary realisations schedule scheduler workers {PERIODS} {MODEL} out json",
    "verify": f"{PERIODS} {MODEL} json",
    "export": f"view {STEPS} colour northing easting bench line azimuth elevation exaggeration",
    "samples": "out",
}


def test_the_public_api_is_these_names_and_each_is_documented():
    public = [getattr(package, name) for package in (engine, viewer) for name in package.__all__]
    assert set(public) == {*FUNCTIONS, *CLASSES}
    manual = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
    assert all(each.__doc__ and each.__name__ in manual for each in public)
    for function, parameters in FUNCTIONS.items():
        assert list(inspect.signature(function).parameters) == parameters.split()
    for kind, members in CLASSES.items():
        assert set(members.split()) <= {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}


def test_the_commands_have_these_flags():
    found = {
        name: {flag[2:] for option in command.params for flag in option.opts if flag.startswith("--")}
        for name, command in highwall.commands.items()
    }
    assert found == {name: set(flags.split()) for name, flags in FLAGS.items()}


def test_a_format_1_project_gives_the_pit_that_it_gave_then():
    then = json.loads((FORMAT_1 / "result" / "summary.json").read_text("utf-8"))
    project = engine.load(FORMAT_1 / "project.toml")
    assert engine.plan(project, "pit").pit_row["value"] == pytest.approx(then["pit"]["value"])
    checked = engine.verify(project, FORMAT_1 / "result")
    assert checked.feasible and checked.npv == pytest.approx(then["schedule"]["npv"])


def test_a_format_1_result_opens_whole(tmp_path):
    then, plan = (
        json.loads((FORMAT_1 / "result" / "summary.json").read_text("utf-8")),
        engine.open_result(FORMAT_1 / "result"),
    )

    def assert_holds(now, old):
        if isinstance(old, dict | list):
            assert len(now) >= len(old)
            for key in old if isinstance(old, dict) else range(len(old)):
                assert_holds(now[key], old[key])
        else:
            assert now == pytest.approx(old)

    assert_holds(plan.summary(), then | {"seconds": {}})
    engine.save(plan, tmp_path)
    assert (tmp_path / "blocks.csv").read_text() == (FORMAT_1 / "result" / "blocks.csv").read_text()
