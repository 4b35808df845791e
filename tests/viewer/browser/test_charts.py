import pytest
from playwright.sync_api import expect


@pytest.mark.slow
def test_charts_show_the_plans_figures_and_a_click_selects_in_every_view(screen, gold):
    plan, picture = gold[0], screen.scene()

    def series(tab, first):
        screen.button(tab).click()
        expect(screen[".hw-chart .legendtext"].first).to_have_text(first)
        return {trace["name"]: trace["y"] for trace in screen.plot(".hw-chart")["data"]}

    pits = series("Pits", "Ore")
    assert pits["Worst NPV"] == pytest.approx([row["worst_case_npv"] / 1e6 for row in plan.shell_rows])
    screen.click_plot(".hw-chart", 3)
    expect(screen[".hw-caption"]).to_have_text("Shell 3 of 20")
    expect(screen[".hw-key"]).to_contain_text("shell 3 of 20")
    picture = screen.scene(unlike=picture)

    assert series("Grade", "au")["au"] == pytest.approx([row["grade"] for row in plan.period_rows])
    assert set(series("Tonnes", "Ore")) == {"Ore", "Waste", "mining max", "mill max"}
    assert series("Cash", "Cash flow")["NPV so far"][-1] / plan.checked.npv in (
        pytest.approx(1e-6),
        pytest.approx(1e-3),
    )
    assert series("Exposed", "Exposed reserve")["Exposed reserve"][0] == pytest.approx(
        plan.period_rows[0]["exposed"] / 1e3
    )
    screen.click_plot(".hw-chart", 9)
    expect(screen[".hw-caption"]).to_have_text("Period 9 of 12")
    screen.scene(unlike=picture)
    curve = series("Cut-off", "Above cut-off")
    assert curve["Above cut-off"] == sorted(curve["Above cut-off"], reverse=True)
    screen.button("Table").click()
    screen[".hw-table tbody tr"].nth(1).click()
    expect(screen[".hw-caption"]).to_have_text("Period 2 of 12")
