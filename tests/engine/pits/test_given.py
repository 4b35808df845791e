"""The planner's own pushbacks, from a column and from surfaces."""

import json
import shutil
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import engine
from engine.model.grid import Grid
from engine.pipeline import compare_families, still_valid
from engine.prices import price_pits
from engine.results.project_file import project_text
from tests.deposits import COPPER, TURNED, cone_arcs, orebody, write_project

BY_BENCH = {"method": "pushbacks", "periods": 3, "discount_rate": 0.1}


def drawn(folder, picture, value=1, **tables):
    """A section whose column `phase` is the picture, top bench first. None is an absent cell."""
    values = np.broadcast_to(value, (len(picture), len(picture[0])))
    rows = [
        (across + 0.5, 0.5, len(picture) - down - 0.5, 1, values[down, across], phase)
        for down, bench in enumerate(picture)
        for across, phase in enumerate(bench)
        if phase is not None
    ]
    tables["pushbacks"] = {"column": "phase", **tables.get("pushbacks", {})}
    return write_project(folder, rows, "x,y,z,tonnes,value,phase", **tables)


def given(path, **changes):
    return engine.plan(engine.load(path, **changes), "pushbacks")


def test_a_column_is_taken_as_it_is_even_beyond_the_ultimate_pit(tmp_path):
    picture = [[1, 1, 1, 2, 2, ""], [0, 1, 2, 2, 0, 0]]
    plan = given(drawn(tmp_path, picture, [[1, 1, 1, -1, -1, 1], [-9, 5, -1, -1, -9, -9]]))
    assert plan.pushbacks.label.tolist() == [1, 1, 1, 2, 2, 0, 0, 1, 2, 2, 0, 0]
    assert (plan.pushbacks.source, plan.pushbacks.notes) == ("given", ())
    assert [row["value"] for row in plan.pushback_rows] == [8, -4] and not plan.pit[plan.pushbacks.label == 2].any()


def test_gaps_in_the_numbers_are_closed_and_negative_ones_are_none(tmp_path):
    plan = given(drawn(tmp_path, [[10, 10, 35, -99, 20]]))
    assert plan.pushbacks.label.tolist() == [1, 1, 3, 0, 2]
    assert (
        "The given pushbacks are numbered from 1 without gaps: 10 is now 1, 20 is now 2, 35 is now 3." in plan.warnings
    )
    assert "Blocks with a negative number in column 'phase' are in no pushback: 1 of them." in plan.warnings


@pytest.mark.parametrize(
    ("picture", "column", "words"),
    [
        ([[1, 1.5, 2]], "phase", r"model.csv, line 3: column 'phase' holds 1.5, and pushbacks.column needs whole"),
        ([[1, "PB2", 2]], "phase", r"pushbacks.column: model.csv, line 3: .*'PB2', which is not a number"),
        ([[1, "inf", 2]], "phase", r"line 3: column 'phase' holds"),
        ([[1, 1, 2]], "phaze", r"pushbacks.column: model.csv has no column 'phaze'. Did you mean 'phase'"),
        ([[0, "", 0]], "phase", r"holds no number above 0"),
        ([list(range(300))], "phase", r"299 different numbers"),
        ([[0, 0, 0], [0, 1, 0]], "phase", r"Nothing can be mined .* 1 t \(100.00%\) undercut the slopes"),
    ],
)
def test_a_column_that_gives_no_pushbacks_is_refused(tmp_path, picture, column, words):
    with pytest.raises(engine.InputError, match=words):
        given(drawn(tmp_path, picture), pushbacks={"column": column})


def test_a_block_that_undercuts_the_slopes_waits_or_stays_and_the_planner_is_told_where(tmp_path):
    plan = given(drawn(tmp_path, [[1, 1, 1, 2, 2, 0], [0, 1, 1, 2, 2, 0], [0, 0, 1, 3, 0, 0]]))
    assert plan.pushbacks.label.reshape(3, 6).tolist() == [[1, 1, 1, 2, 2, 0], [0, 1, 2, 2, 0, 0], [0, 0, 2, 0, 0, 0]]
    waits, stays, emptied = plan.pushbacks.notes
    assert "2 t (18.18%) undercut the slopes, so they wait" in waits
    assert "2 t of pushback 1, on benches 2 to 3, the highest at (2.5, 0.5, 1.5)" in waits
    assert "stay in the ground: 1 t of pushback 2, on bench 2" in stays and "1 t of pushback 3, on bench 3" in stays
    assert emptied == "No block is left in given pushback 3."


@pytest.mark.parametrize("seed", range(5))
def test_each_block_takes_the_latest_pushback_of_its_whole_cone(tmp_path, seed):
    random = np.random.default_rng(seed)
    centres = np.array([(x, y, z) for z, y, x in np.ndindex(3, 6, 7)]) + 0.5
    phase = random.choice(4, len(centres), p=[0.02, 0.85, 0.08, 0.05])
    rows = [(*centre, 1, 1, number) for centre, number in zip(centres, phase, strict=True)]
    path = write_project(tmp_path, rows, "x,y,z,tonnes,value,phase", pushbacks={"column": "phase"})
    asked = np.where(phase > 0, phase, 9)
    expected = asked.copy()
    for block, above in cone_arcs(centres, 45):
        expected[block] = max(expected[block], asked[above])
    assert (expected != asked).any() and np.array_equal(given(path).pushbacks.label, expected % 9)


def test_ground_that_may_not_be_mined_leaves_its_pushback_and_does_not_halt_it(tmp_path):
    (tmp_path / "lease.csv").write_text("x,y\n0,-1\n4,-1\n4,2\n0,2\n")
    path = drawn(tmp_path, [[1] * 5, [0, 1, 1, 1, 0]], model={"lease": "lease.csv"}, schedule=BY_BENCH)
    plan = engine.plan(engine.load(path))
    assert plan.pushbacks.label.tolist() == (plan.schedule.period > 0).tolist() == [1, 1, 1, 1, 0, 0, 1, 1, 0, 0]
    assert "2 t (25.00%) lie where no mining is allowed" in plan.pushbacks.notes[0]


def test_added_waste_joins_the_first_pushback_that_needs_it(tmp_path):
    picture = [[None, None, 1, None, None, 0], [0, 1, 1, 2, 0, 0]]
    plan = given(drawn(tmp_path, picture, model={"absent": "waste", "waste_value": -1}))
    on_grid = plan.project.model.on_grid(plan.pushbacks.label)[::-1, 0]
    assert on_grid.tolist() == [[1, 1, 1, 1, 2, 0], [0, 1, 1, 2, 0, 0]] and not plan.pushbacks.notes


def test_reblocking_gives_a_block_the_pushback_with_the_most_mass_and_never_a_mean(tmp_path):
    picture = [[number for run in range(70) for number in (run + 1, run + 1, run + 2)]]
    model = {"block_size": [1, 1, 1], "reblock": [3, 1, 1]}
    project = engine.load(drawn(tmp_path, picture, model=model), pushbacks={"column": None})
    plan = engine.plan(project.with_settings(pushbacks={"column": "phase"}), "pushbacks")
    assert plan.pushbacks.label.tolist() == list(range(1, 71))


def test_keys_that_only_shape_pushbacks_are_not_ignored_in_silence(tmp_path):
    path = drawn(tmp_path, [[1, 2, 3]], pushbacks={"count": 2, "choose": "npv"}, pit={"max_tonnes": 2.5})
    plan = engine.plan(replace(given(path, pit=None), project=engine.load(path), pushbacks=None), "pushbacks")
    assert [note.split()[0] for note in plan.pushbacks.notes] == [
        "pushbacks.count",
        "pushbacks.choose",
        "pit.max_tonnes",
    ]
    with pytest.raises(engine.InputError, match="final_shell is for pushbacks that are cut from shells"):
        engine.load(path, pushbacks={"final_shell": 1})


@pytest.mark.parametrize("method", ["pushbacks", "minable"])
def test_narrow_pushbacks_are_scheduled_as_drawn_with_a_warning_of_how_much_and_where(cli, tmp_path, method):
    rows = [(x + 0.5, y + 0.5, 0.5, 1, 1, 1 + (x == 3)) for x in range(4) for y in range(2)]
    tables = {"pushbacks": {"column": "phase", "min_width": 2}, "schedule": {"method": method, "periods": 1}}
    path = write_project(tmp_path, rows, "x,y,z,tonnes,value,phase", **tables)
    plan = engine.plan(engine.load(path))
    (warning,) = plan.checked.warnings
    assert plan.checked.npv == 8 and plan.pushbacks.source == "given" and plan.summary()["format"] == 2
    assert warning.startswith("pushbacks.min_width is set, but given pushbacks are never reshaped")
    assert "25.00% in pushback 2, on bench 1, as at (3.5, 0.5, 0.5)" in warning
    engine.save(plan, tmp_path / "out")
    verdict = cli("verify", path, tmp_path / "out", "--json")
    assert verdict.exit_code == 0 and json.loads(verdict.stdout)["warnings"] == [warning]


def test_a_method_that_does_not_follow_given_pushbacks_is_free_to_leave_them_and_says_so(tmp_path):
    path = drawn(tmp_path, [[1, 1, 0]], schedule={"periods": 1, "method": "greedy"})
    plan = engine.plan(engine.load(path))
    assert (plan.checked.npv, plan.schedule.bound_covers) == (3, "schedule")
    assert [warning for warning in plan.warnings if "pushbacks.column is set, but method greedy" in warning]


FLAT = Grid((9, 9, 4), (10, 10, 10), (1000, 2000, 100))


def cone(x, y, depth, east=1045):
    """The elevation of a pit with square benches and a flat crest, whose lowest point is so deep."""
    return np.minimum(140 - depth + np.maximum(abs(x - east), abs(y - 2045)), 140)


def write_surface(path, height):
    x, y = np.meshgrid(np.arange(995.0, 1100, 5), np.arange(1995.0, 2100, 5))
    z = height(x, y)
    if path.suffix == ".asc":
        head = f"ncols {x.shape[1]}\nnrows {len(x)}\nxllcenter 995\nyllcenter 1995\ncellsize 5"
        np.savetxt(path, z[::-1], header=head, comments="")
    else:
        np.savetxt(path, np.column_stack([x.ravel(), y.ravel(), z.ravel()]), header="x y z", comments="")


@pytest.fixture
def two_pits(tmp_path):
    write_surface(tmp_path / "first.xyz", lambda x, y: cone(x, y, 20))
    write_surface(tmp_path / "second.asc", lambda x, y: cone(x, y, 40))
    rows = [(*centre, 1, 1) for centre in FLAT.centres(np.arange(FLAT.cell_count))]
    tables = {"pushbacks": {"surfaces": ["first.xyz", "second.asc"]}, "schedule": BY_BENCH}
    return write_project(tmp_path, rows, slopes={"pattern": "1:9"}, **tables)


def test_a_block_is_in_the_first_surface_that_lies_below_its_centre(two_pits):
    plan = given(two_pits)
    assert [row["blocks"] for row in plan.pushback_rows] == [9 + 1, (49 + 25 + 9 + 1) - 10]
    x, y, z = FLAT.centres(plan.project.model.cells).T
    assert np.array_equal(plan.pushbacks.label, np.select([z > cone(x, y, 20), z > cone(x, y, 40)], [1, 2]))
    assert not plan.pushbacks.notes


def test_rock_where_surfaces_cross_stays_in_the_earlier_pushback(two_pits):
    write_surface(two_pits.with_name("second.asc"), lambda x, y: cone(x, y, 20, east=1065))
    plan = given(two_pits)
    assert [row["blocks"] for row in plan.pushback_rows] == [10, 7]
    assert plan.pushbacks.notes[0].startswith("second.asc rises above an earlier surface, over 7 t, as at block")


def test_a_closed_solid_is_read_by_its_floor(two_pits):
    import ezdxf

    drawing = ezdxf.new()
    for z in (130, 140):
        drawing.modelspace().add_3dface([(1030, 2030, z), (1060, 2030, z), (1060, 2060, z), (1030, 2060, z)])
    drawing.saveas(two_pits.with_name("solid.dxf"))
    assert given(two_pits, pushbacks={"surfaces": ["solid.dxf"]}).pushback_rows[0]["blocks"] == 9


@pytest.mark.parametrize(
    ("surfaces", "words"),
    [
        (["second.asc", "first.xyz"], "first.xyz adds no block to the surfaces before it"),
        (["first.xyz", "first.xyz"], "first.xyz adds no block"),
        (["far.xyz"], "far.xyz misses the model.* around E 5 N 5, and the model around E 1,045 N 2,045"),
        (["high.xyz"], "high.xyz lies above the ground.* goes down to 1,120.* Check its datum"),
        (["lost.xyz"], "lost.xyz"),
    ],
)
def test_surfaces_that_give_no_pushback_are_refused(two_pits, surfaces, words):
    two_pits.with_name("far.xyz").write_text("x y z\n0 0 1\n10 0 1\n0 10 1\n")
    write_surface(two_pits.with_name("high.xyz"), lambda x, y: cone(x, y, 20) + 1000)
    with pytest.raises(engine.InputError, match=words):
        engine.load(two_pits, pushbacks={"surfaces": surfaces}).check()


@pytest.mark.parametrize("suffix", ["dxf", "tif", "dtm", "obj"])
def test_exported_pushbacks_come_back_the_same_on_a_turned_grid_under_a_hill(tmp_path, suffix):
    orebody().write_csv(tmp_path / "model.csv")
    corners = TURNED.to_world(np.array([[-1, -1, 0], [2, -1, 0], [-1, 2, 0], [2, 2, 0]]) * TURNED.extent)
    corners[:, 2] += [16.3, 34.1, 19.2, 37.0]
    pl.DataFrame(corners, ["x", "y", "z"]).write_csv(tmp_path / "ground.csv")
    tables = {**COPPER, "model": {"topography": "ground.csv"}}
    cut = given(tmp_path / "model.csv", **tables, pushbacks={"count": 2})
    files = [f"{number}.{suffix}" for number in (1, 2)]
    for number, file in enumerate(files, 1):
        engine.export(cut, tmp_path / file, pushback=number)
    back = given(tmp_path / "model.csv", **tables, pushbacks={"surfaces": files})
    tonnes, differs = cut.project.model.tonnes, back.pushbacks.label != cut.pushbacks.label
    assert (tonnes[cut.pushbacks.label > 0] < 0.3 * tonnes.max()).any()
    assert tonnes[differs].sum() < 0.01 * tonnes[cut.pushbacks.label > 0].sum()


def test_a_result_needs_no_surface_file_to_be_opened_verified_or_scheduled_again(cli, two_pits, tmp_path_factory):
    out = tmp_path_factory.mktemp("elsewhere") / "result"
    first = json.loads(cli("run", two_pits, "--out", out, "--json").stdout)
    assert first["schedule"]["bound_covers"] == "bench-by-bench schedule of these pushbacks"
    write_surface(two_pits.with_name("first.xyz"), lambda x, y: cone(x, y, 10))
    assert "first.xyz has changed since" in " ".join(engine.open_result(out).warnings)
    shutil.rmtree(two_pits.parent)
    assert engine.open_result(out).pushbacks.source == "given" and cli("verify", out, out).exit_code == 0
    again = json.loads(cli("schedule", out, "--max-benches", 2, "--json").stdout)
    assert [row["blocks"] for row in again["pushbacks"]] == [row["blocks"] for row in first["pushbacks"]] == [10, 74]


def test_flags_give_pushbacks_in_place_of_the_projects(cli, two_pits, monkeypatch):
    monkeypatch.chdir(two_pits.parent)

    def blocks(*flags):
        return [row["blocks"] for row in json.loads(cli("pushbacks", two_pits, *flags, "--json").stdout)["pushbacks"]]

    assert blocks("--pushback-surface", "second.asc") == [84]
    assert blocks("--pushback-column", "value") == [FLAT.cell_count]


def test_surfaces_last_through_edits_prices_and_sweeps(two_pits):
    plan = given(two_pits, sweep={"prices": [1, 2]})
    project = plan.project
    fewer = project.with_settings(pushbacks={"surfaces": ["second.asc"]})
    assert still_valid(plan, fewer).pushbacks is None and len(engine.plan(fewer, "pushbacks").pushbacks) == 1
    with pytest.raises(engine.InputError, match="needs files to be read again"):
        project.with_settings(pushbacks={"surfaces": ["third.xyz"]})
    assert np.array_equal(engine.plan(project.scaled(price=2), "pushbacks").pushbacks.label, plan.pushbacks.label)
    assert list(price_pits(project))[-1].row(100)["value"] == 2 * FLAT.cell_count
    assert [row["value"] for row in engine.sweep(project).sweep.rows] == [FLAT.cell_count, 2 * FLAT.cell_count]
    with pytest.raises(engine.InputError, match=r"pushbacks\.column cannot be varied"):
        engine.sweep(project.with_settings(sweep={"vary": {"pushbacks.column": ["value"]}}))
    assert [row["method"] for row in compare_families(plan)] == ["price", "strip-ratio"]


def test_surfaces_of_one_name_cannot_be_gathered_in_one_folder(two_pits):
    (two_pits.parent / "old").mkdir()
    shutil.copy(two_pits.with_name("second.asc"), two_pits.parent / "old" / "first.xyz")
    project = engine.load(two_pits, pushbacks={"surfaces": ["first.xyz", "old/first.xyz"]})
    with pytest.raises(engine.InputError, match="have the same name"):
        project_text(project, flat=True)
