"""What a release promises: its public names keep working, and what it saved keeps opening. Add here; never remove.

Everything in `fixtures/format-1` was written by commit 62d20ed, and is never written again.
"""

import http.client
import json
import shutil
import tomllib
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import engine
import viewer
from tests.public_interface import accepts, interface
from tests.viewer.browser.driver import Server

FORMAT_1 = Path(__file__).parent / "fixtures" / "format-1"
MORE = FORMAT_1 / "more"
RELEASED = json.loads((FORMAT_1 / "interface.json").read_text("utf-8"))
COMMANDS = tomllib.loads((MORE / "commands.toml").read_text("utf-8"))
RESULTS = {"first": FORMAT_1 / "result"} | {name: MORE / name for name in COMMANDS}

ANY_TIME = object()

MODEL_FLAGS = {
    "--slope 50 --benches 2": {"slopes": {"angle": 50, "benches": 2}},
    "--value cu": {"economics": {"value": "cu"}},
    "--value cu --tonnes au": {"model": {"tonnes": "au"}},
    "--value cu --density 2.5": {"model": {"density": 2.5}},
    "--value cu --density au": {"model": {"density": "au"}},
    "--value cu --block-size 10 10 10 --shape 12 10 5": {"model": {"block_size": [10] * 3, "shape": [12, 10, 5]}},
    "--value cu --reblock 20 20 10": {"model": {"reblock": [20, 20, 10]}},
}
STAGE_FLAGS = {
    "pit --method korobov": {"pit": {"method": "korobov"}},
    "pit --max-tonnes 9e9": {"pit": {"max_tonnes": 9e9}},
    "shells --method grade --cutoff 0.2 --cutoff 0.4": {"shells": {"method": "grade", "cutoff": [0.2, 0.4]}},
    "shells --count 3 --min-tonnes 5000": {"shells": {"count": 3, "min_tonnes": 5000}},
    "shells --all": {"shells": {"count": "all"}},
    "pushbacks --method strip-ratio --count 2": {"shells": {"method": "strip-ratio"}, "pushbacks": {"count": 2}},
    "pushbacks --choose npv --min-width 20 --min-bottom 30": {
        "pushbacks": {"choose": "npv", "min_width": 20, "min_bottom": 30}
    },
    "schedule --method pushbacks --time-limit 60 --effort 0.5 --seed 7 --bench-lead 2 --max-benches 3": {
        "schedule": {"time_limit": 60, "effort": 0.5, "seed": 7, "bench_lead": 2, "max_benches": 3}
    },
    "run --method pushbacks --greedy earliest-start --solver highs": {
        "schedule": {"method": "pushbacks", "greedy": "earliest-start", "solver": "highs"}
    },
    "run --method pushbacks --periods 3 --discount-rate 0.2 --mining-capacity 150000": {
        "schedule": {"periods": 3, "discount_rate": 0.2, "mining_capacity": 150_000}
    },
    "sweep --prices 1,2 --costs 1,3 --slopes 40 --vary economics.mining_cost=1 --workers 1": {
        "sweep": {"prices": [1, 2], "costs": [1, 3], "slopes": [40], "vary": {"economics.mining_cost": [1]}}
    },
}
ENGINE_FORMATS = ["csv", "parquet", "omf", "dxf", "tif", "tiff", "geojson", "gpkg", "sol", "xlsx"]
VIEWER_FORMATS = ["vtk", "vtu", "html", "png", "svg", "pdf", "gif", "mp4"]
PICTURES = ["section", "plan", "benches", "maps", "pits", "tonnes", "grade", "cash", "exposed", "grade-tonnage"]
DOWNLOADS = [
    *("pit.dxf", "pit.tif", "pit.geojson", "pit.gpkg", "blocks.csv", "blocks.parquet", "blocks.vtu", "blocks.omf"),
    *("tables.xlsx", "solution.sol", "result.zip", "project.zip", "report.html", "all.pdf"),
    *("scene.png", "scene.svg", "scene.pdf", "scene.gif", "scene.mp4", "section.gif"),
    *(f"{name}.svg" for name in [*PICTURES, "search", "tornado", "spread"]),
]


def assert_holds(now, then, where="the summary"):
    """All that `then` holds is in `now`, which may have gained keys, and entries at the end of a list of text."""
    if isinstance(then, dict):
        for key in then:
            assert key in now, f"{where} has lost {key!r}"
            assert_holds(now[key], then[key], f"{where}, {key}")
    elif then is ANY_TIME:
        assert now >= 0, where
    elif isinstance(then, list):
        may_grow = all(isinstance(entry, str) for entry in [*now, *then])
        assert len(now) >= len(then) if may_grow else len(now) == len(then), where
        for place, entry in enumerate(then):
            assert_holds(now[place], entry, f"{where}, {place}")
    else:
        assert now == pytest.approx(then, abs=1e-5), where


def assert_same_tables(folder, released):
    for file in released.glob("*.csv"):
        then = pl.read_csv(file).drop("seconds", strict=False)
        now = pl.read_csv(folder / file.name)
        assert [name for name in now.columns if name in then.columns] == then.columns
        assert_frame_equal(now.select(then.columns), then)


def released_summary(folder):
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    return summary | {"seconds": dict.fromkeys(summary["seconds"], ANY_TIME)}


def assert_takes_the_same_calls(now, then, name):
    """Parameters keep their names, order and defaults. A new one must be optional."""
    assert [each for each in now if each in then] == then, name
    positional = [each for each in then if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional, name
    assert all(default != "required" for _, _, default in (each for each in now if each not in then)), name


def assert_keeps_members(now, then, name):
    for member, parameters in then.items():
        assert member in now, f"{name} has lost {member}"
        if parameters is not None:
            assert_takes_the_same_calls(now[member], parameters, f"{name}.{member}")


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(interface(MORE)))


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    """A copy of the released projects and results, as the current folder."""
    monkeypatch.chdir(shutil.copytree(MORE, tmp_path / "inputs"))


def test_the_public_api_is_no_larger_than_was_meant_and_is_documented(today):
    assert today["python"].keys() == {*RELEASED["python"], "engine.DesignReady", "engine.design_pit"}
    manual = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
    for package in (engine, viewer):
        for name in package.__all__:
            assert getattr(package, name).__doc__ and name in manual


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_public_name_keeps_its_parameters_and_members(today, name):
    now, then = today["python"][name], RELEASED["python"][name]
    if "parameters" in then:
        assert_takes_the_same_calls(now["parameters"], then["parameters"], name)
        return
    assert set(then["bases"]) <= set(now["bases"])
    assert_keeps_members(now["members"], then["members"], name)


@pytest.mark.parametrize("name", RELEASED["returned"])
def test_what_the_public_calls_return_keeps_its_members(today, name):
    assert_keeps_members(today["returned"][name], RELEASED["returned"][name], name)


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_keeps_its_arguments_flags_and_choices(today, command):
    now, then = today["commands"][command], RELEASED["commands"][command]
    assert now["arguments"] == then["arguments"]
    for flag, released in then["flags"].items():
        option = now["flags"][flag]
        assert all(option[aspect] == released[aspect] for aspect in ("values", "repeats", "default")), flag
        assert set(released["choices"]) <= set(option["choices"]), flag


@pytest.mark.parametrize("arguments", [*MODEL_FLAGS, *STAGE_FLAGS])
def test_a_flag_sets_the_key_that_it_set(cli, inputs, arguments):
    if arguments in MODEL_FLAGS:
        source = "model.csv" if "--value" in arguments else "plain.toml"
        command, flags = "pit", arguments.split()
    else:
        source = "plain.toml"
        command, *flags = arguments.split()
    assert cli(command, source, *flags, "--out", "new").exit_code == 0
    settings = engine.open_result("new").project.settings.model_dump()
    assert_holds(settings, (MODEL_FLAGS | STAGE_FLAGS)[arguments], "the settings")


def test_every_project_key_keeps_its_default_and_takes_the_values_that_it_took(today):
    for key, then in RELEASED["keys"].items():
        now = today["keys"][key]
        assert now["default"] == then["default"], key
        assert set(then["probes"]) <= set(now["probes"]), key


def test_every_project_key_takes_the_words_that_it_took():
    settings = engine.load(MORE / "plain.toml").settings
    for key, released in RELEASED["keys"].items():
        for word in released["choices"]:
            assert accepts(settings, key, word), (key, word)


def test_the_json_of_info_verify_and_compare_keeps_its_fields(cli, inputs):
    info = json.loads(cli("info", "plain.toml", "--json").stdout)
    assert {"format", "name", "blocks", "tonnes", "warnings", "assumptions", "units", "grid", "columns"} <= set(info)
    failed = cli("verify", "plain.toml", "bench-by-bench", "--mining-capacity", 1, "--json")
    assert failed.exit_code == 1 and {"feasible", "npv", "violations"} <= set(json.loads(failed.stdout))
    assert_holds(json.loads(failed.stdout)["violations"][0], {"rule": "mining", "period": 1})
    assert json.loads(failed.stdout)["violations"][0]["message"].startswith("mining is")
    family = json.loads(cli("shells", "plain.toml", "--compare", "--json").stdout)["families"][0]
    assert {"method", "shells", "npv", "rounded_npv", "pushbacks_npv"} <= set(family)


@pytest.mark.parametrize("name", RESULTS)
def test_a_released_result_opens_whole(tmp_path, name):
    plan = engine.open_result(RESULTS[name])
    assert_holds(plan.summary(), released_summary(RESULTS[name]))
    engine.save(plan, tmp_path)
    assert_same_tables(tmp_path, RESULTS[name])


@pytest.mark.parametrize("name", [name for name, folder in RESULTS.items() if (folder / "periods.csv").exists()])
def test_a_released_schedule_still_passes_verify(cli, name):
    verdict = cli("verify", RESULTS[name], RESULTS[name], "--json")
    assert verdict.exit_code == 0
    assert json.loads(verdict.stdout)["npv"] == pytest.approx(released_summary(RESULTS[name])["schedule"]["npv"])


@pytest.mark.parametrize("key", ["max_benches", "min_width"])
def test_a_released_result_that_ignored_a_rule_opens_and_verifies_with_a_warning(key):
    folder = MORE / f"ignored-{key.replace('_', '-')}"
    for warnings in (
        engine.open_result(folder).warnings,
        engine.verify(engine.load(MORE / "plain.toml"), folder).warnings,
    ):
        assert [warning for warning in warnings if key in warning and "method pushbacks" in warning]


def test_rows_are_still_read_by_key():
    plan = engine.open_result(MORE / "blended")
    summary = plan.summary()
    assert plan.pit_row == summary["pit"] and plan.period_rows == summary["schedule"]["periods"]
    assert plan.shell_rows == summary["shells"] and plan.pushback_rows == summary["pushbacks"]
    assert engine.open_result(MORE / "sweep").sweep.rows == released_summary(MORE / "sweep")["sweep"]["scenarios"]


def test_the_first_released_project_gives_the_pit_that_it_gave_then():
    then = released_summary(FORMAT_1 / "result")
    project = engine.load(FORMAT_1 / "project.toml")
    assert engine.plan(project, "pit").pit_row["value"] == pytest.approx(then["pit"]["value"])
    checked = engine.verify(project, FORMAT_1 / "result")
    assert checked.feasible and checked.npv == pytest.approx(then["schedule"]["npv"])


SLOW_COMMANDS = ("rolling", "ignored-min-width")
IMPROVED_COMMANDS = ("bench-by-bench", "reblocked", "ignored-min-width")
"""These run method pushbacks, or widen pushbacks that are cut from shells."""


def tiered(names):
    return [pytest.param(name, marks=pytest.mark.slow) if name in SLOW_COMMANDS else name for name in names]


@pytest.mark.parametrize("name", tiered(IMPROVED_COMMANDS))
def test_an_improved_command_gives_a_feasible_result_that_is_no_worse(cli, inputs, name):
    assert cli(*COMMANDS[name].split(), "--out", "new").exit_code == 0
    now, then = json.loads(Path("new/summary.json").read_text("utf-8")), released_summary(MORE / name)
    verdict = json.loads(cli("verify", "new", "new", "--json").stdout)
    assert verdict["feasible"] and verdict["npv"] >= then["schedule"]["npv"] - 1e-5
    assert_holds(now, {key: then[key] for key in ("format", "blocks", "tonnes", "grid", "pit")})


@pytest.mark.parametrize("name", tiered(name for name in COMMANDS if name not in IMPROVED_COMMANDS))
def test_a_seeded_command_gives_the_result_that_it_gave_then(cli, inputs, name):
    """This guards against a change by accident. A method that is improved on purpose may leave the list."""
    assert cli(*COMMANDS[name].split(), "--out", "new").exit_code == 0
    assert_same_tables(Path("new"), MORE / name)
    assert_holds(json.loads(Path("new/summary.json").read_text("utf-8")), released_summary(MORE / name))


@pytest.mark.parametrize("extension", ENGINE_FORMATS + VIEWER_FORMATS)
def test_a_released_result_is_exported_in_every_released_format(tmp_path, extension):
    export = engine.export if extension in ENGINE_FORMATS else viewer.export
    export(engine.open_result(MORE / "minelib"), tmp_path / f"out.{extension}")
    assert (tmp_path / f"out.{extension}").stat().st_size > 0


@pytest.mark.slow
def test_the_server_keeps_its_routes(inputs):
    server = Server("view", "bench-by-bench")

    def ask(method, path, headers, body=None):
        connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response, b"" if response.status == 101 else response.read()
        finally:
            connection.close()

    try:
        entry, _ = ask("GET", f"/?token={server.token}", {})
        cookie = {"Cookie": entry.headers["Set-Cookie"].split(";")[0]}
        assert (entry.status, entry.headers["Location"]) == (302, "/index.html")
        assert ask("GET", "/index.html", cookie)[0].status == 200
        assert ask("GET", "/assets-highwall/logo.svg", cookie)[0].status == 200
        socket = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
        assert ask("GET", "/ws", cookie | socket | {"Sec-WebSocket-Key": "A" * 22 + "=="})[0].status == 101
        assert ask("PUT", "/upload/0123abcd/model.csv", cookie, b"x,y,z\n")[0].status == 204
        for name in DOWNLOADS:
            response, body = ask("GET", f"/download/{name}", cookie)
            has_nothing_to_draw = name in ("tornado.svg", "spread.svg") and response.status == 204
            assert (response.status == 200 and body) or has_nothing_to_draw, name
    finally:
        server.stop()
