"""The figures are those worked out in `tests.viewer.piled`."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest

import engine
import viewer
from tests.viewer.piled import AFTER_TAX, PILE, piled
from tests.viewer.quarry import quarry
from viewer import study_tables, text_tables
from viewer.balance_words import left_sentence
from viewer.comparison import differences
from viewer.figures.charts import CHARTS
from viewer.figures.matplotlib_figures import print_chart
from viewer.figures.shapes import Absent
from viewer.panels.chart_tabs import EXPORT_TITLES, plan_tabs
from viewer.panels.timeline import step_figures
from viewer.scene.fitting import first_view
from viewer.scene.scene import Scene


@pytest.fixture(scope="module")
def plan():
    found = piled()
    assert found.checked.feasible
    return found


def chart_of(plan, name):
    scene = Scene(plan)
    return CHARTS[name](scene, first_view(scene))


def figures(chart):
    return {series.name: pytest.approx(series.y) for series in chart.series}


def test_the_cash_chart_starts_at_time_zero_and_its_bars_add_up_to_the_running_total(plan):
    chart = chart_of(plan, "cash")
    assert (chart.x, chart.y_title, chart.dividers) == ([0, 1, 2, 3, 4], "Cash after tax ($ k)", {3.5: "Mine ends"})
    assert figures(chart) == {
        "Operating": [0, 82.726, 38.402, 7.328, 0],
        "Capital": [-90, 0, 0, 0, 0],
        "Tax": [0, -13.1815, -2.1005, 0, 0],
        "Running total": list(np.cumsum(AFTER_TAX) / 1000),
        "NPV so far": list(np.cumsum(AFTER_TAX / 1.1 ** np.arange(5)) / 1000),
    }


def test_in_print_what_is_paid_hangs_from_zero_and_not_from_what_is_earned(plan):
    operating, _, tax, *_ = print_chart(chart_of(plan, "cash"), "").axes[0].containers
    assert (operating[1].get_y(), tax[1].get_y(), tax[1].get_height()) == pytest.approx((0, 0, -13.1815))


def test_the_waterfall_steps_down_from_revenue_to_the_npv(plan):
    bars = {bar.name: (bar.start, bar.end) for bar in chart_of(plan, "waterfall").bars}
    assert bars["Revenue"] == pytest.approx((0, 264))  # 14.4 t, 7.2 t and three quarters of 6.4 t.
    assert bars["Not payable"] == pytest.approx((264, 237.6))
    assert bars["Operating cash flow"] == pytest.approx((0, 128.456))
    assert bars["Discounting"] == pytest.approx((23.174, 8.729), abs=1e-3)
    assert list(bars)[-1] == "NPV after tax"


def test_mined_tonnes_stand_against_mining_and_feed_against_the_mill(plan):
    assert figures(chart_of(plan, "tonnes")) == {
        "mill": [1, 1, 0, 0],
        PILE: [1, 0, 0, 0],
        "Waste": [1, 1, 0, 0],
        "mining max": [3.5] * 4,
    }
    assert figures(chart_of(plan, "feed").charts["mill"]) == {
        "From the pit": [1.125, 1.125, 0, 0],
        f"From {PILE}": [0, 0.5, 1, 0],
        "mill max": [1.8] * 4,
    }


def test_a_pile_runs_from_its_opening_stock_and_has_one_colour_in_every_view(plan):
    chart = chart_of(plan, "stockpiles").charts[PILE]
    assert figures(chart) == {
        "Added": [None, 1.125, 0, 0, 0],
        "Reclaimed": [None, 0, -0.5, -1, 0],
        "Balance": [0.875, 2, 1.5, 0.5, 0.5],
        "Capacity": [None, 2.5, 2.5, 2.5, 2.5],
    }
    in_legend = {name: colour for colour, name in Scene(plan).attributes["destination"].legend().swatches}
    others = chart_of(plan, "tonnes").series[1], chart_of(plan, "feed").charts["mill"].series[1]
    assert {chart.series[0].colour, *(series.colour for series in others)} == {in_legend[PILE]}


def test_each_limit_has_a_chart_and_one_on_feed_counts_what_is_reclaimed(plan):
    charts = chart_of(plan, "limits").charts
    assert figures(charts["trucks"]) == {"Used": [30, 20, 0, 0], "trucks max": [40] * 4}
    assert figures(charts["grinding"]) == {"Used": [225, 325, 200, 0], "grinding max": [350] * 4}


def test_head_grades_are_of_the_diluted_feed_with_the_reclaim(plan):
    head_grades = [1.6, 1100 / 1625, 0.4, None]
    assert figures(chart_of(plan, "grade")) == {"cu": head_grades}
    (chart,) = chart_of(plan, "cutoff").charts.values()
    assert figures(chart) == {"Head grade, cu": head_grades, "Cut-off": [2, 1, None, None]}


def test_each_of_several_processes_has_its_own_charts():
    mill = {"cost": 10, "recovery": {"cu": 0.8}}
    plan = piled(processes={"mill": mill, "leach": mill | {"capacity": 1200}})
    plan = replace(plan, schedule=replace(plan.schedule, destination=np.array([1, 3, 0, 2, 0], np.int16)))
    assert figures(chart_of(plan, "feed").charts["leach"]) == {"From the pit": [0, 1.125, 0, 0], "leach max": [1.2] * 4}
    assert figures(chart_of(plan, "cutoff").charts["mill"]) == {
        "Head grade, cu": [1.6, 0.4, 0.4, None],
        "Lowest from the pit": [2, None, None, None],
    }


def test_the_words_stay_true_in_a_period_that_only_reclaims(plan):
    assert [step_figures(Scene(plan), "period", period) for period in (3, 4)] == [
        "no mining · 1.00 kt fed at 0.400%, 100% from stock · after tax $7.33 k",
        "After the mine's life",
    ]
    assert left_sentence(plan).endswith("500 t of stock is never reclaimed, and earns nothing.")


def test_a_comparison_gives_the_returns(plan):
    rows = {name: rest for name, *rest in differences(plan, piled(finance={"capital": [100_000]})).rows}
    assert rows["NPV before tax"] == ["$22.4 k", "$12.4 k", "−$10.0 k"]
    assert rows["Operating NPV"] == ["$112 k", "$112 k", "same"]


def test_the_tables(plan):
    cash = study_tables.cash_flow(plan)
    lines = {name: rest for name, *rest in cash.rows}
    assert cash.header == ["Period", "Total", "Time 0", "1", "2", "3"]
    assert lines["Fixed cost"] == ["−15.0", "–", "−5.0", "−5.0", "−5.0"]
    assert lines["Running total"] == ["", "−90.0", "−20.5", "15.8", "23.2"]
    assert [part.header for part in study_tables.in_parts(cash, 4)] == [cash.header[:4], ["Period", "2", "3"]]

    mined = study_tables.inventory(plan)
    rows = {name: rest for name, *rest in mined.rows}
    assert mined.header == ["", "Ore (kt)", "Waste (kt)", "cu (%)", "cu in ore (t)", "cu in waste (t)"]
    numbers = {name: [float(cell) for cell in rows[name] if cell != "–"] for name in ("Inferred", "2", PILE, "Total")}
    assert numbers == {
        "Inferred": [0, 1, 0, 10],
        "2": [1, 1, 1, 10, 1],
        PILE: [1, 0, 0.5, 5, 0],
        "Total": [3, 2, 1.17, 35, 11],
    }
    assert [mined.rows[place][0] for place in mined.strong] == ["By class", "By pushback", "By destination", "Total"]

    assert study_tables.stockpiles(plan).rows[2] == ["", "2", "0.000", "0.500", "1.500", "0.400"]
    assert study_tables.feed(plan).rows[1] == ["2", "1.125", "0.500", "1.625", "0.677", "1.00"]


def test_metal_that_is_sold_by_the_ounce_is_stated_in_ounces():
    gold = piled(products={"cu": {"column": "cu", "unit": "g/t", "price": 2000, "per": "oz"}})
    mined = study_tables.inventory(gold)
    assert mined.header[-2:] == ["cu in ore (oz)", "cu in waste (oz)"]
    assert mined.rows[-1][-2:] == ["112.5", "35.37"]  # 3,500 g and 1,100 g.


def test_the_pit_by_pit_table_says_that_it_leaves_out_the_fixed_cost(plan):
    shelled = engine.plan(plan.project, "shells")
    assert text_tables.shells(shelled).title == "Pit by pit, before fixed costs"
    free = engine.plan(plan.project.with_settings(economics={"fixed_cost": None}), "shells")
    assert text_tables.shells(free) == replace(text_tables.shells(shelled), title="Pit by pit")


def test_the_page_offers_just_the_views_that_mean_something(plan):
    def offered(plan):
        return {view for tab in plan_tabs(plan) for view in tab.views}

    of_a_study = {"feed", "stockpiles", "limits", "waterfall", "cash-table", "feed-table", "stockpile-table"}
    assert offered(plan) - offered(quarry()) == of_a_study
    assert set(EXPORT_TITLES) == {*CHARTS, *study_tables.TABLES}


def test_a_study_that_mines_nothing_still_has_every_view_or_a_reason(plan):
    idle = replace(plan, schedule=replace(plan.schedule, period=0 * plan.schedule.period, reclaimed=None))
    absent = {name for name in CHARTS if isinstance(chart_of(idle, name), Absent)}
    assert absent == {"pits", "pushback-tonnes", "sinking", "waterfall", "grade-tonnage", "search", "tornado", "spread"}
    made = {name: make(idle) for name, make in study_tables.TABLES.items() if not study_tables.why_not(name, idle)}
    assert list(made) == ["cash-table", "feed-table", "stockpile-table"] and all(table.rows for table in made.values())


@pytest.mark.parametrize(
    ("view", "words"),
    [
        ("limits", ["Limit by period: trucks", "grinding max"]),
        ("waterfall", ["Rehandling", "−$1.50 k", "NPV after tax"]),
        ("stockpile-table", [html.escape(PILE), "Opening", "0.875"]),
    ],
)
def test_a_view_is_exported_with_its_labels(plan, tmp_path, view, words):
    viewer.export(plan, tmp_path / "view.svg", view=view)
    text = (tmp_path / "view.svg").read_text("utf-8")
    assert [word for word in words if word not in text] == []


def test_a_table_that_a_plan_lacks_says_why(tmp_path):
    with pytest.raises(engine.InputError, match="has no stockpile"):
        viewer.export(quarry(), tmp_path / "view.png", view="stockpile-table")


def test_the_report_holds_the_study_and_says_why_it_has_no_payback(tmp_path):
    plan = piled(finance={"capital": [200_000]})
    viewer.export(plan, tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    expected = [
        "<dt>NPV before tax</dt><dd>−$87,552</dd>",
        "<dt>Payback</dt><dd>none</dd>",
        html.escape(plan.finance["payback_note"]),
        "<h3>Cash flow ($ k)</h3>",
        "<h3>Feed, head grade and cut-off</h3>",
        "<h3>Tonnes, grade and metal mined by the schedule</h3>",
        f'alt="Stockpile by period: {html.escape(PILE)}"',
        'alt="Feed by period: mill"',
        'alt="Limits by period"',
        'alt="Cut-off and head grade by period"',
        'alt="Cash flow after tax, by period"',
        'alt="From revenue to NPV"',
    ]
    assert [words for words in expected if words not in text] == []
    assert PILE not in text and not re.search(r"(?i)\breserves\b", text)
