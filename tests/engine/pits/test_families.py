"""The families of shells, each on its paper's checked example and against something independent."""

import json

import numpy as np
import polars as pl
import pytest

import engine
from tests.deposits import closure_by_min_cut, cone_arcs, graded, section, write_project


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


def test_naming_a_family_keeps_its_own_settings_and_drops_those_of_others():
    project = engine.load("ramazan", shells={"method": "grade", "cutoff": 0.05})
    cutoffs = [project.with_settings(shells={"method": name}).settings.shells.cutoff for name in ("grade", "price")]
    assert cutoffs == [0.05, None]
