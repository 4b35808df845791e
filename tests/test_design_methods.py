"""The papers' design methods, each on its own checked example and against something independent."""

import itertools
import json
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import engine
from tests.deposits import closure_by_min_cut, cone_arcs, graded, section, write_project
from tests.reference import best_npv

CLASSIC = ["floating-cone", "korobov", "korobov-corrected", "sections"]


def shells_of(source, **settings):
    return engine.plan(engine.load(source, shells=settings), "shells")


def added(plan):
    return np.bincount(plan.shells.label)[1:].tolist()


def test_djilanis_figure_31_has_thirteen_levels_and_needs_no_prices(cli, tmp_path):
    result = cli("shells", "djilani-grades", "--method", "grade", "--all", "--json", "--out", tmp_path)
    rows = json.loads(result.stdout)["shells"]
    levels = [0.6, 0.533, 0.475, 0.425, 0.4, 0.375, 0.367, 0.333, 0.3, 0.24, 0.2, 0.16, 0.1]
    assert [round(row["parameter"], 3) for row in rows] == levels
    assert np.diff([0] + [row["blocks"] for row in rows]).tolist() == [9, 3, 4, 4, 6, 4, 3, 3, 6, 5, 1, 5, 1]
    assert (rows[0]["value"], rows[0]["grade"]) == (None, pytest.approx(0.6))
    assert sorted(set(pl.read_csv(tmp_path / "blocks.csv")["lambda"].round(3)), reverse=True) == levels
    assert engine.open_result(tmp_path).shell_rows == rows
    assert "Λ" in cli("pushbacks", "djilani-grades", "--method", "grade").stdout + cli("shells", tmp_path).stdout


def test_shells_are_thinned_by_count_or_by_the_tonnes_between_them():
    assert len(shells_of("djilani-grades", method="grade", count=4).shells) == 4
    sizes = added(shells_of("djilani-grades", method="grade", count="all", min_tonnes=10))
    assert min(sizes) >= 10 and sum(sizes) == 54 and len(sizes) >= 3


def test_grade_shells_at_a_cutoff_are_min_cut_pits_and_the_final_pit_is_the_most_profitable(tmp_path):
    project = graded(tmp_path, 2, shells={"method": "grade", "cutoff": [0.6, 0.25], "count": 8})
    plan = engine.plan(project, "pushbacks")
    tonnes, grade = project.model.tonnes, project.model.table.numbers("cu")
    arcs = cone_arcs(project.model.grid.centres(project.model.cells), 45)
    assert [plan.shells.cutoff, plan.shells.rivals[0].cutoff] == [0.25, 0.6]
    for number, level in enumerate(plan.shells.parameters, 1):
        weights = tonnes * (np.maximum(grade - 0.25, 0) - level)
        best = closure_by_min_cut(np.rint(1e6 * weights), arcs)
        inside = (plan.shells.label > 0) & (plan.shells.label <= number)
        assert weights[inside].sum() == pytest.approx(weights[best].sum(), abs=1e-3)
        assert plan.shell_rows[number - 1]["ore_tonnes"] == tonnes[inside & (grade >= 0.25)].sum()
    assert plan.pushbacks.boundaries[-1] == np.argmax([row["value"] for row in plan.shell_rows]) + 1


def test_ramazans_strip_ratio_and_equal_grade_shells():
    by_strip, by_price = (shells_of("ramazan", method=method, count="all") for method in ("strip-ratio", "equal-grade"))
    assert added(by_strip) == [2, 4, 5, 5] and np.array_equal(by_strip.shells.label, by_price.shells.label)
    assert by_strip.shells.parameters == pytest.approx([0, 1, 1.5, 4], abs=1e-9)
    assert [int(400 * factor) + 1 for factor in by_price.shells.parameters] == [309, 324, 331, 368]


def test_ramazans_figure_5_leaves_block_g(tmp_path):
    project = section(tmp_path, [[-1, -1, -1, 6, 6], [None, 6, -1, 6, None]], shells={"method": "strip-ratio"})
    assert engine.plan(project, "shells").shells.label.tolist() == [3, 3, 2, 1, 1, 3, 0, 2]


@pytest.mark.parametrize(("rate", "npvs"), [(0.2, [2.85, 3.40]), (0.15, [4.26, 4.52])])
def test_the_comparison_of_families_reproduces_ramazans_table_1(cli, rate, npvs):
    rows = json.loads(cli("shells", "ramazan", "--compare", "--json", "--set", f"schedule.discount_rate={rate}").stdout)
    assert [row["method"] for row in rows["families"]] == ["price", "strip-ratio", "equal-grade", "grade"]
    assert [row["rounded_npv"] for row in rows["families"][:2]] == pytest.approx(npvs, abs=0.006)


@pytest.mark.parametrize("method", ["grade", "equal-grade"])
def test_a_family_that_needs_grades_says_so(cli, method):
    result = cli("shells", "roman", "--method", method)
    assert result.exit_code == 2 and "need grades" in result.stderr


@pytest.mark.parametrize("method", CLASSIC)
@pytest.mark.parametrize("seed", range(3))
def test_a_classic_pit_keeps_the_slopes_and_reports_its_loss(tmp_path, method, seed):
    project = graded(tmp_path, seed, economics={"mining_cost": 9}, pit={"method": method})
    plan, exact = (engine.plan(each, "pit") for each in (project, project.with_settings(pit=None)))
    assert np.array_equal(project.precedence.cone(np.flatnonzero(plan.pit)), plan.pit)
    assert plan.pit_row["loss"] == pytest.approx(exact.pit_row["value"] - plan.pit_row["value"], abs=1e-6)
    assert method != "korobov-corrected" or np.array_equal(plan.pit, exact.pit)


def test_the_classic_methods_on_djilanis_figures(tmp_path):
    def outcome(source, method):
        row = engine.plan(engine.load(source, pit={"method": method}), "pit").pit_row
        return row["value"], row["blocks"]

    assert [outcome("djilani-korobov", method) for method in CLASSIC[1:]] == [(15, 27)] * 3
    assert [outcome("djilani-trap", method) for method in CLASSIC] == [(0, 0), (0, 12), (0, 0), (0, 0)]
    together = section(tmp_path, [[-2, -2, -2, -2], [None, 5, 5, None]]).path
    assert [outcome(together, method)[0] for method in ("floating-cone", "exact")] == [0, 2]


@pytest.mark.parametrize("most", [3, 7, 11, 40])
def test_the_best_pit_under_a_tonnage_limit_is_that_of_brute_force(most):
    project = engine.load("ramazan", pit={"max_tonnes": most})
    arcs, value = cone_arcs(project.model.grid.centres(project.model.cells), 45), project.valuation.value
    subsets = np.array(list(itertools.product([False, True], repeat=16)))
    tails, heads = np.array(arcs).T
    sound = subsets[(subsets[:, heads] >= subsets[:, tails]).all(axis=1) & (subsets.sum(axis=1) <= most)]
    row = engine.plan(project, "pit").pit_row
    assert row["tonnes"] <= most and row["bound"] + 1e-9 >= row["value"] == pytest.approx((sound @ value).max())


def test_romans_sequence_is_that_of_their_figure_3():
    plan = engine.plan(engine.load("roman", schedule={"method": "sequence"}))
    assert round(plan.checked.npv, 4) == 12.6012
    assert plan.project.model.on_grid(plan.schedule.period)[:0:-1, 0, 2:12].tolist() == [
        [26, 17, 10, 7, 1, 2, 3, 5, 13, 21],
        [0, 27, 18, 11, 8, 4, 6, 14, 22, 0],
        [0, 0, 28, 19, 12, 9, 15, 23, 0, 0],
        [0, 0, 0, 29, 20, 16, 24, 0, 0, 0],
        [0, 0, 0, 0, 30, 25, 0, 0, 0, 0],
    ]


def test_the_entry_rule_is_optional_and_a_large_model_is_refused(cli, tmp_path):
    schedule = {"periods": 3, "discount_rate": 1, "method": "sequence"}
    project = section(tmp_path, [[8, -1, 4], [-9, 1, -9]], schedule=schedule)
    assert engine.plan(project).schedule.period.tolist()[:3] == [1, 2, 3]
    assert engine.plan(project.with_settings(schedule={"one_entry": False})).schedule.period.tolist()[:3] == [1, 0, 2]
    result = cli("schedule", "gold", "--method", "sequence")
    assert result.exit_code == 2 and "Use --method optimise" in result.stderr


def test_the_equivalent_grade_earns_what_both_metals_do_and_can_measure_exposure(tmp_path):
    path = write_project(
        tmp_path, [(5, 5, 5, 100, 0.5, 2)], "x,y,z,tonnes,cu,au", economics={"mining_cost": 0},
        products={
            "cu": {"column": "cu", "unit": "%", "price": 5000, "per": "t"},
            "au": {"column": "au", "unit": "g/t", "price": 40, "per": "g"},
        },
        processes={"mill": {"recovery": {"cu": 0.8, "au": 0.5}}},
        schedule={"periods": 2, "exposed_ore": {"product": "equivalent", "cutoff": 1}},
    )  # fmt: skip
    project = engine.load(path)
    assert project.equivalent.grade.tolist() == pytest.approx([1.5])
    assert project.problem.exposure.amount[:, 0].tolist() == pytest.approx([0, 1.5])


def test_boundaries_chosen_for_npv_are_the_best_of_all_for_two_pushbacks():
    shells = engine.plan(engine.load("gold"), "shells")

    def npv(**pushbacks):
        plan = engine.plan(replace(shells, project=shells.project.with_settings(pushbacks=pushbacks)), "pushbacks")
        last = plan.shell_rows[-1]
        assert last["best_case_npv"] >= last["specified_case_npv"] >= last["worst_case_npv"]
        return last["specified_case_npv"]

    assert npv(count=2, choose="npv") == max(npv(boundaries=[shell]) for shell in range(1, 20)) >= npv(count=2)


def test_widened_pushbacks_keep_the_slopes_and_have_room_on_every_bench():
    plan = engine.plan(engine.load("porphyry", pushbacks={"min_width": 75, "min_bottom": 100}), "pushbacks")
    model, label = plan.project.model, plan.pushbacks.label
    on_grid = model.on_grid(label, -1)
    assert len(plan.pushbacks) >= 2 and set(label) == set(range(len(plan.pushbacks) + 1))
    for number in range(1, len(plan.pushbacks) + 1):
        pit = (label > 0) & (label <= number)
        assert np.array_equal(plan.project.precedence.cone(np.flatnonzero(pit)), pit)
    for number in range(2, len(plan.pushbacks) + 1):
        squares = sliding_window_view((on_grid == number) | (on_grid < 0), (3, 3), axis=(1, 2)).all(axis=(3, 4))
        covered = sliding_window_view(np.pad(squares, ((0, 0), (2, 2), (2, 2))), (3, 3), axis=(1, 2)).any(axis=(3, 4))
        assert covered[on_grid == number].all()
    floor = np.argwhere(on_grid[np.flatnonzero((on_grid > 0).any(axis=(1, 2)))[0]] > 0)
    assert (np.ptp(floor, axis=0) + 1 >= 4).all()
    lost = plan.pit_row["value"] - sum(row["value"] for row in plan.pushback_rows)
    assert plan.summary()["width_cost"]["value"] == pytest.approx(lost) and lost > 0


def test_djilanis_figure_29_in_which_a_block_needs_those_above_it_and_to_its_right(tmp_path):
    grades = [[3, 6, 5, 5, 6], [3, 3, 3, 4, 5], [3, 2, 3, 2, 4], [5, 4, 3, 3, 1]]
    rows = [(across, 0, 3 - down, 1, grade) for down, bench in enumerate(grades) for across, grade in enumerate(bench)]
    needs = [[*([block + 1] if block % 5 < 4 else []), *([block - 5] if block >= 5 else [])] for block in range(20)]
    (tmp_path / "cone.prec").write_text("\n".join(" ".join(map(str, [b, len(n), *n])) for b, n in enumerate(needs)))
    products, slopes = {"q": {"column": "q", "unit": "%"}}, {"precedence": "cone.prec"}
    path = write_project(tmp_path, rows, "x,y,z,tonnes,q", products=products, slopes=slopes)
    assert shells_of(path, method="grade", count="all").shells.levels().round(2).reshape(4, 5).tolist() == [
        [3, 5.33, 5.33, 5.33, 6],
        [3, 3, 3, 4, 5],
        [2.89, 2.89, 2.89, 2.89, 4],
        [2.89, 2.89, 2.89, 2.89, 2.89],
    ]


def test_the_manuals_example_of_two_zones_runs():
    manual = (Path(__file__).parents[1] / "docs" / "project-file.md").read_text(encoding="utf-8")
    slopes = tomllib.loads(manual.split("```toml")[1].split("```")[0])["slopes"]
    zones = engine.plan(engine.load("porphyry", slopes=slopes), "pit").summary()["slopes"]
    assert [zone["zone"] for zone in zones] == ["gravel", "andesite", "(all others)"]
    assert [round(zone["flattest"]) for zone in zones] == [30, 40, 42]


def test_naming_a_family_keeps_its_own_settings_and_drops_those_of_others():
    project = engine.load("ramazan", shells={"method": "grade", "cutoff": 0.05})
    cutoffs = [project.with_settings(shells={"method": name}).settings.shells.cutoff for name in ("grade", "price")]
    assert cutoffs == [0.05, None]


def test_the_sequence_of_a_small_3d_model_is_the_optimum_of_the_integer_program(tmp_path):
    values = np.random.default_rng(1).integers(-3, 6, 12)
    rows = [(x, y, z, 1, value) for (z, y, x), value in zip(np.ndindex(2, 2, 3), values, strict=True)]
    schedule = {"periods": 7, "discount_rate": 0.1, "mining_capacity": 1, "method": "sequence", "one_entry": False}
    project = engine.load(write_project(tmp_path, rows, schedule=schedule))
    assert engine.plan(project).checked.npv == pytest.approx(best_npv(project.problem, whole=True))
