from dataclasses import replace

import numpy as np
import pytest

import viewer
from engine.pits.pushbacks import Pushbacks
from tests.viewer.quarry import quarry
from viewer.figures.charts import CHARTS
from viewer.figures.drawings import DRAWINGS
from viewer.figures.plotly_figures import to_plotly
from viewer.figures.shapes import Absent
from viewer.scene.fitting import first_view
from viewer.scene.scene import Scene


def chart_of(plan, name):
    scene = Scene(plan)
    return CHARTS[name](scene, first_view(scene))


@pytest.mark.parametrize("source", ["given", "optimised"])
def test_tonnes_are_stacked_by_pushback_in_the_colours_of_the_scene(source):
    plan = quarry(source)
    first, second, capacity = chart_of(plan, "pushback-tonnes").series
    assert (first.name, first.y, second.name, second.y) == ("P1", [12, 10, None], "P2", [None, None, 14])
    assert (capacity.name, capacity.y) == ("mining max", [20, 20, 20])
    assert (first.colour, second.colour) == Scene(plan).attributes["pushback"].swatches


def test_a_bar_runs_from_the_highest_crest_to_the_lowest_floor_that_a_pushback_works():
    chart = chart_of(quarry(), "sinking")
    first, second, _ = to_plotly(chart, dark=False)["data"]
    assert (first["x"], first["base"], first["y"]) == ([1, 2], [110, 100], [10, 20])
    assert (second["x"], second["base"], second["y"]) == ([3], [110], [10])
    assert first["hovertext"][1] == "P1: benches 1–2, down to 100 m, 10.0 kt"
    assert chart.right_ticks == {115: "1", 105: "2"}


def test_pushbacks_that_work_in_one_period_stand_side_by_side_and_blocks_in_none_are_shown():
    plan = quarry("given")
    label = np.where(plan.project.model.table.numeric["cu"] > 1.3, 0, plan.pushbacks.label)
    chart = chart_of(replace(plan, pushbacks=Pushbacks(label, (), source="given")), "sinking")
    assert [series.name for series in chart.series] == ["P1", "Outside"]
    left, right = (bar for series in chart.series for bar in chart.floating_bars(series) if bar.x == 2)
    assert 1.5 < left.left < left.left + left.width == pytest.approx(right.left) and right.left + right.width < 2.5
    alone = chart.floating_bars(chart.series[0])[0]
    assert (alone.width, alone.left + alone.width / 2) == pytest.approx((left.width, 1))


@pytest.mark.parametrize("name", ["sinking", "pushback-tonnes"])
def test_with_nothing_mined_the_charts_say_so(name):
    plan = quarry()
    nothing = 0 * plan.schedule.period
    schedule = replace(plan.schedule, period=nothing, pushback=nothing)
    empty = replace(plan, schedule=schedule, pushbacks=Pushbacks(nothing, (), source="optimised"))
    assert chart_of(empty, name).reason == "The schedule mines nothing."
    assert "no schedule" in chart_of(replace(plan, schedule=None), name).reason


@pytest.mark.parametrize("source", ["given", "optimised"])
def test_every_figure_copes_with_pushbacks_that_have_no_boundaries(source):
    scene = Scene(quarry(source))
    view = replace(first_view(scene), family="pushback", step=2, colour="pushback")
    figures = {name: draw(scene, view) for name, draw in (CHARTS | DRAWINGS).items()}
    absent = {name for name, figure in figures.items() if isinstance(figure, Absent)}
    assert absent == {"pits", "search", "tornado", "spread", "feed", "stockpiles", "limits", "waterfall"}
    figures["cutoff"] = figures["cutoff"].charts["all the feed"]
    assert {name for name, figure in figures.items() if not to_plotly(figure, dark=True)["data"]} == absent


def test_the_report_gives_minability_the_bounds_cover_and_both_charts(tmp_path):
    viewer.export(quarry(), tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    expected = [
        "<dt>Mining width</dt><dd>20 m</dd>",
        "<dt>Narrow or detached</dt><dd>5.6% of tonnes</dd>",
        "<dt>Narrow by period</dt><dd>17% of tonnes</dd>",
        "<dt>Most benches a period</dt><dd>2</dd>",
        "<dt>Pushbacks mined</dt><dd>2</dd>",
        "No schedule on these pushbacks can be worth more than the bound, $150 k.",
        "<h3>Pushbacks, as optimised</h3>",
        'alt="Tonnes by pushback and period"',
        'alt="Benches worked, by pushback and period"',
        'alt="Bench by bench: pushback that mines each block"',
    ]
    assert [words for words in expected if words not in text] == []
