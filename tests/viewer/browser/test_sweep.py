import pytest
from playwright.sync_api import expect

import engine


@pytest.mark.slow
def test_a_sweep_shows_its_probabilities_its_pits_and_its_charts(launch, tmp_path):
    plan = engine.sweep(
        engine.load("gold", sweep={"prices": [0.5, 0.8, 1, 1.3], "costs": [0.8, 1, 1.4], "slopes": [35, 45]})
    )
    engine.save(plan, tmp_path)
    screen = launch("view", tmp_path)
    half = screen.wait_for_plan()
    expect(screen[".hw-caption"]).to_have_text("Mined in 50% of scenarios or more")
    expect(screen[".hw-legend"]).to_contain_text("Probability of mining (%)")
    assert screen.plot(".hw-chart")["data"][0]["y"] == [bar["axis"] for bar in plan.sweep.tornado()]
    screen.save("sweep")
    screen.button("Step back").click()
    screen.scene(unlike=half)
    screen.button("Spread").click()
    expect(screen[".hw-chart"]).to_contain_text("P90")
    screen.save("spread")
    screen.button("Scenarios").click()
    expect(screen[".hw-chart tbody tr"]).to_have_count(24)
