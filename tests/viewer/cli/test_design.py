import json
import signal

import pytest
import tomlkit

import engine
from engine import InputError, NoPlanError
from tests.designed import DESIGN, use_hand_designs
from tests.hand_designs import TABLES, deposit

FLAGS = [part for key, value in DESIGN.items() for part in (f"--{key.replace('_', '-')}", value)]


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    """A project with no [design]."""
    folder = tmp_path_factory.mktemp("mine")
    deposit().write_csv(folder / "model.csv")
    tables = TABLES | {"shells": {"count": 6}, "pushbacks": {"count": 2}}
    tables["schedule"] = tables["schedule"] | {"method": "pushbacks", "effort": 0.01}
    (folder / "mine.toml").write_text(tomlkit.dumps({"model": {"file": "model.csv"}, **tables}), "utf-8")
    return folder / "mine.toml"


def test_the_designer_draws_a_sound_pit_and_the_defaults_are_stated(cli, mine, tmp_path):
    result = cli("design", mine, "--ramp-width", 12, "--berm", 5, "--out", tmp_path / "out")
    assert result.exit_code == 0, result.output
    assert "takes defaults" in result.stdout and "face_angle 70°, ramp_gradient 0.10" in result.stdout
    assert "by bench" in result.stdout and "Design of the final pit: sound" in result.stdout
    plan = engine.open_result(tmp_path / "out")
    (row,) = plan.summary()["design"]
    assert plan.schedule is None and row["sound"] and row["value"] == pytest.approx(row["shell_value"], rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "pushbacks", "schedules"),
    [(["design"], [2], False), (["design", "--all"], [1, 2], False), (["run"], [1, 2], True)],
)
def test_which_pits_each_command_designs(cli, mine, monkeypatch, arguments, pushbacks, schedules):
    use_hand_designs(monkeypatch)
    summary = json.loads(cli(*arguments, mine, *FLAGS, "--json").stdout)
    assert [row["pushback"] for row in summary["design"]] == pushbacks and ("schedule" in summary) == schedules


def test_a_result_keeps_its_schedule_and_gains_the_npv_after_design(cli, mine, monkeypatch, tmp_path):
    calls, out = use_hand_designs(monkeypatch), tmp_path / "out"
    before = json.loads(cli("run", mine, "--out", out, "--json").stdout)
    assert cli("design", out, *FLAGS, "--out", out).exit_code == 0
    result = cli("design", out, "--reschedule", "--out", out)
    after = json.loads((out / "summary.json").read_text("utf-8"))
    assert len(calls) == 1 and after["schedule"] == before["schedule"]
    assert after["seconds"]["schedule"] == before["seconds"]["schedule"]
    npvs = after["after_design"]["npv"], before["schedule"]["npv"]
    assert "NPV after design: ${:,.0f}, against ${:,.0f} before".format(*npvs) in result.stdout


def test_a_design_that_fails_its_check_is_saved_named_and_ends_with_status_1(cli, mine, monkeypatch, tmp_path):
    use_hand_designs(monkeypatch)
    result = cli("design", mine, *FLAGS, "--berm", 6, "--out", tmp_path / "out")
    assert result.exit_code == 1 and "Error: The design of the final pit failed its check" in result.stderr
    assert "NOT SOUND" in result.stdout and "passed" not in result.stdout
    assert not json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))["design"][0]["sound"]


@pytest.mark.parametrize(("failure", "status"), [(NoPlanError("No road fits."), 1), (InputError("No road fits."), 2)])
def test_a_design_that_cannot_be_made_loses_no_schedule(cli, mine, monkeypatch, tmp_path, failure, status):
    use_hand_designs(monkeypatch, failure)
    result = cli("run", mine, *FLAGS, "--out", tmp_path / "out")
    assert result.exit_code == status and result.stderr.count("No road fits.") == 1 and "NPV: $" in result.stdout
    saved = engine.open_result(tmp_path / "out")
    assert saved.schedule and "The pit could not be designed. No road fits." in saved.warnings


def test_a_failure_or_an_interrupt_leaves_an_earlier_design_in_its_folder(cli, mine, monkeypatch, tmp_path):
    out = tmp_path / "out"
    use_hand_designs(monkeypatch)
    cli("run", mine, *FLAGS, "--out", out)
    saved = (out / "plan.json").read_bytes()
    use_hand_designs(monkeypatch, NoPlanError("No road fits."))
    assert cli("design", out, "--berm", 6, "--out", out).exit_code == 1

    def interrupted(current, cancel):
        signal.raise_signal(signal.SIGINT)
        yield 0.5

    monkeypatch.setattr("engine.stages.design", interrupted)
    assert cli("design", out, "--berm", 6, "--out", out).exit_code == 130
    assert (out / "plan.json").read_bytes() == saved
    result = cli("run", mine, *FLAGS, "--out", out)
    assert result.exit_code == 0 and "Cancelled before the pit was designed" in result.stderr
    assert engine.open_result(out).schedule


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--ramp-gradient", 10], "For 10%, write: ramp_gradient = 0.1"),
        (["--face-angle", 45], "flatter than the overall slope of 50°"),
        (["--ramp-exit", "north"], "neither an azimuth"),
        (["--ramp-exit", "10,20"], "design.ramp_exit is [10, 20]"),
        (["--set", "design=5"], "design is 5: it must be a table"),
    ],
)
def test_bad_settings_are_refused_before_any_stage(cli, mine, flags, words):
    result = cli("design", mine, *flags)
    assert result.exit_code == 2 and words in result.stderr and "shells" not in result.stderr


def test_init_offers_a_design_that_suits_the_model(cli, mine, tmp_path):
    cli("init", mine.with_name("model.csv"), "--set", "model.length_unit=ft", "--out", tmp_path / "new.toml")
    offered = (tmp_path / "new.toml").read_text("utf-8").partition("# [design]\n")[2].partition("\n\n")[0]
    design = tomlkit.parse("\n".join(line.removeprefix("# ") for line in offered.splitlines()))
    assert design == {"bench_height": 10, "face_angle": 70, "berm": 17, "ramp_width": 98, "ramp_gradient": 0.1}
