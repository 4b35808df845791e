import re
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect

import engine
from tests.viewer.browser.texts import numbers
from tests.viewer.quarry import quarry
from viewer.scene import palette
from viewer.wording import headline


def pixels_of(pixels, colour):
    """How many have this colour, in the light of any face."""
    wanted = palette.rgb(colour).astype(float)
    light = (pixels @ wanted / (wanted @ wanted))[..., None]
    return int(((np.abs(pixels - light * wanted).max(axis=2) < 8) & (light[..., 0] > 0.45)).sum())


def beside_legend(screen, unlike=None):
    whole = screen.scene(unlike)
    return whole, whole[50:, 190:]


def test_the_page_shows_a_plans_minability_its_narrow_blocks_its_charts_and_its_table(launch, tmp_path):
    engine.save(quarry(), tmp_path / "result")
    screen = launch("view", tmp_path / "result")
    screen.wait_for_plan()
    expect(screen[".hw-side"]).to_contain_text("2 optimised")
    screen.unfold("Minability")
    assert screen.facts(".hw-minability") == {
        "Mining width": "20 m",
        "Narrow or detached": "5.6% of tonnes",
        "Narrow by period": "17% of tonnes",
        "Most benches a period": "2",
        "Pushbacks mined": "2",
    }
    expect(screen[".hw-bound"]).to_have_text("No schedule on these pushbacks can be worth more than the bound, $150 k.")

    plain, before = beside_legend(screen)
    screen.page.get_by_label("Narrow, detached", exact=True).click()
    expect(screen[".hw-legend"]).to_contain_text(re.compile("narrow 2.8%.*detached 2.8%"))
    _, after = beside_legend(screen, unlike=plain)
    for colour in (palette.NARROW, palette.DETACHED):
        assert pixels_of(before, colour) == 0 and pixels_of(after, colour) > 200

    screen.button("Sinking").click()
    expect(screen[".hw-chart .legendtext"]).to_have_text(["P1", "P2"])
    expect(screen[".hw-chart .y2tick"]).to_have_count(2)
    assert screen.plot(".hw-chart")["data"][0]["base"] == [110, 100]
    screen.click_plot(".hw-chart", 1, 115)
    expect(screen[".hw-caption"]).to_have_text("Period 1 of 3")
    screen.button("Tonnes").click()
    screen.button("by pushback").click()
    expect(screen[".hw-chart .legendtext"]).to_have_text(["P1", "P2", "mining max"])
    expect(screen[".hw-chart > header .chosen"]).to_have_text("Tonnes")
    assert [trace["y"] for trace in screen.plot(".hw-chart")["data"][:2]] == [[12, 10, None], [None, None, 14]]
    screen.save("quarry")
    table = pl.read_csv(screen.download("Pushbacks by bench and period", "CSV", tmp_path))
    assert table["tonnes"].to_list() == [12_000, 4_000, 6_000, 14_000]


@pytest.mark.slow
def test_pushbacks_take_shape_as_the_search_runs_and_cancelling_keeps_them(launch):
    screen = launch("view", "porphyry", "--set", "schedule.time_limit=600")
    expect(screen[".hw-headline"]).to_contain_text("NPV")
    expect(screen[".hw-caption"]).to_have_text(re.compile(r"Pushback (\d+) of \1"))
    expect(screen[".hw-legend b"]).to_have_text("Pushback")
    expect(screen[".hw-tools .chosen"]).to_have_text("Solid")
    expect(screen.button("Compare with Optimise")).to_be_disabled()
    # The terrain and the camera stand still, so the scene can change only with the pushbacks.
    shapes = set()
    for _ in range(120):
        scene = screen.pixels(".hw-scene")[50:-130]
        areas = tuple(pixels_of(scene, colour) for colour in palette.distinct(3))
        assert sum(areas) > 0 or not shapes, "the pushbacks vanished between two plans"
        if min(areas) > 100:
            shapes.add(areas)
        if len(shapes) > 1:
            break
        screen.page.wait_for_timeout(500)
    assert len(shapes) > 1
    expect(screen[".hw-doing"]).to_have_text("Scheduling")
    screen.save("taking-shape")
    screen.button("Cancel").click()
    screen.button("Run").wait_for()
    expect(screen[".hw-caption"]).to_have_text("Period 12 of 12")
    expect(screen[".hw-legend b"]).to_have_text("cu (%)")
    expect(screen[".hw-side"]).to_contain_text(re.compile(r"\d optimised"))
    expect(screen[".hw-clicks .hw-tab"]).to_have_text(["shows a shell", "sets the final pit"])


@pytest.mark.slow
def test_one_click_says_what_minability_costs_and_keeps_the_users_plan_and_settings(launch, tmp_path):
    plan = engine.plan(engine.load("gold", schedule={"effort": 0.05}))
    rival = plan.project.with_settings(schedule={"method": "optimise"})
    free = replace(engine.plan(rival.with_settings(pushbacks={"min_width": None})), project=rival)
    engine.save(plan, tmp_path)
    screen = launch("view", tmp_path)
    screen.wait_for_plan()
    screen.unfold("Schedule")
    screen.fill("Seed", 7)
    screen.button("Compare with Optimise").click()
    expect(screen[".hw-note"]).to_contain_text("Minability costs")
    screen.button("Run").wait_for()
    expect(screen[".hw-plan-name"]).to_have_text([f"A · {headline(free)}", f"B · {headline(plan)}"])
    _, share, narrow, width, own = numbers(screen[".hw-note"].inner_text())[:5]
    expected = 1 - plan.checked.npv / free.checked.npv, free.minability.narrow_by_period
    assert (share / 100, narrow / 100) == pytest.approx(expected, rel=0.05)
    assert width == 40 and own <= 5 < narrow
    screen.scene()
    screen.save("minability-cost")

    screen.button("Compare").click()
    expect(screen[".hw-side-a"]).to_be_hidden()
    expect(screen[".hw-headline"]).to_have_text(headline(plan))
    expect(screen[".hw-side"]).to_contain_text("Minable plan")
    expect(screen.page.get_by_label("Seed", exact=True)).to_have_value("7")
