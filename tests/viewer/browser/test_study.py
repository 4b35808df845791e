import shutil

import pytest
from playwright.sync_api import expect

import engine
from tests.viewer.piled import PILE, piled


@pytest.mark.slow
def test_the_page_shows_a_study(launch, tmp_path):
    engine.save(piled(), tmp_path / "result")
    screen = launch("view", tmp_path / "result")
    screen.wait_for_plan()
    legend = screen[".hw-chart .legendtext"]

    def show(*buttons):
        for name in buttons:
            screen[".hw-chart"].get_by_role("button", name=name, exact=True).click()

    def drawn():
        return {trace["name"]: trace["y"] for trace in screen.plot(".hw-chart")["data"]}

    expect(screen[".hw-headline"]).to_have_text("Operating NPV $112 k")
    returns = "NPV $22.4 k before tax, $8.73 k after · IRR 17.5% · payback 1.56 periods"
    expect(screen[".hw-returns-line"]).to_have_text(returns)

    show("Tonnes", "feed")
    expect(legend).to_have_text(["From the pit", f"From {PILE}", "mill max"])
    screen.click_plot(".hw-chart", 3)
    expect(screen[".hw-figures"]).to_contain_text("no mining · 1.00 kt fed")
    show("stockpiles")
    expect(legend).to_have_text(["Added", "Reclaimed", "Balance", "Capacity"])
    assert drawn()["Balance"] == pytest.approx([0.875, 2, 1.5, 0.5, 0.5])
    show("limits", "grinding")
    expect(legend).to_have_text(["Used", "grinding max"])
    show("Grade", "with the cut-off")
    expect(legend).to_have_text(["Head grade, cu", "Cut-off"])
    show("Cash")
    expect(legend).to_have_text(["Operating", "Capital", "Tax", "Running total", "NPV so far"])
    show("from revenue to NPV")
    expect(screen[".hw-chart .ytick"].last).to_have_text("NPV after tax")
    show("as a table")
    after_tax = screen[".hw-table tr.strong"].filter(has_text="Cash flow after tax").locator("td")
    expect(after_tax).to_have_text(["Cash flow after tax", "23.2", "−90.0", "69.5", "36.3", "7.3"])
    assert "Running total" in screen.download("Table: cash flow", "SVG", tmp_path).read_text("utf-8")
    show("Table", "tonnes and metal")
    expect(screen[".hw-chart tbody td:first-child"]).to_contain_text(["Inferred", "By destination", PILE])

    screen.button("Model").click()
    screen.click_plot(".hw-drawing", 15, 5)
    expect(screen[".hw-value h4"].first).to_have_text(f"Paid in period 1, to put it on stockpile {PILE}")
    expect(screen[".hw-sum dd:last-of-type"]).to_have_text(["−$2,000", "$13,869"])
    screen.save("study")
    screen.click_plot(".hw-drawing", 25, 5)
    expect(screen[".hw-value p"]).to_contain_text("Its class is Inferred, so it may not be processed.")
    parts = ".hw-toolbar, .hw-result > span, .hw-side, .hw-block, .hw-figure, .hw-clicks, body"
    assert screen[parts].evaluate_all("all => all.filter(e => e.scrollWidth > e.clientWidth + 1).length") == 0

    unpaid = piled(finance={"capital": [200_000]})
    engine.save(unpaid, tmp_path / "unpaid")
    screen.upload(shutil.make_archive(tmp_path / "unpaid", "zip", tmp_path / "unpaid"))
    expect(screen[".hw-returns-line"]).to_contain_text("payback none")
    expect(screen[".hw-why"]).to_have_text(unpaid.finance["payback_note"])
