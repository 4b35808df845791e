import zipfile

import pytest
from PIL import Image
from playwright.sync_api import expect

import engine
import sample_models
from tests.deposits import write_project
from tests.viewer.browser.driver import QUICK
from viewer.wording import Units


def test_an_uploaded_model_is_priced_planned_and_downloaded(launch, tmp_path):
    screen = launch("view", "djilani-grades")
    screen.upload(sample_models.project_file("gold").with_suffix(".csv"))
    screen.button("Import").click()
    expect(screen[".hw-project"]).to_have_text("gold")
    expect(screen.button("Run")).to_be_disabled()
    screen.unfold("Model")
    screen.fill("Density", 2.74)
    screen.unfold("Model")
    screen.unfold("Economics")
    for label, value in (("Price", 400), ("Mining cost", 3), ("Processing cost", 8), ("au recovery", 90)):
        screen.fill(label, value)
    screen.save("upload")
    screen.button("Run").click()
    expect(screen[".hw-caption"]).to_have_text("Pushback 4 of 4")

    with zipfile.ZipFile(screen.download("Project and model", "ZIP", tmp_path)) as archive:
        archive.extractall(tmp_path)
    project = engine.load(tmp_path / "gold.toml")
    assert project.settings.processes["mill"].recovery == {"au": 0.9}
    value = Units.of(project).money(engine.plan(project, "pit").pit_row["value"])
    expect(screen[".hw-headline"]).to_have_text(f"Pit value {value}")

    result = screen.download("Result folder", "ZIP", tmp_path)
    screen.button("Open").click()
    screen.page.get_by_text("djilani-trap").click()
    expect(screen[".hw-headline"]).to_have_text("Nothing is worth mining")
    screen.upload(result)
    expect(screen[".hw-headline"]).to_have_text(f"Pit value {value}")

    (tmp_path / "bad.csv").write_text("x,y,z\n1,1,1\n2,two,1\n")
    screen.upload(tmp_path / "bad.csv")
    expect(screen[".hw-refusal"]).to_contain_text("bad.csv, line 3: column 'y' holds 'two'")
    screen.button("Close").click()
    expect(screen[".hw-headline"]).to_have_text(f"Pit value {value}")


@pytest.mark.slow
def test_pictures_and_animations_are_downloaded_as_they_are_shown(screen, tmp_path):
    assert "Period 6 of 12" in screen.download("Plan", "SVG", tmp_path).read_text()
    assert Image.open(screen.download("3D view", "PNG", tmp_path)).width > 1500
    screen.button("Speed").click()
    with Image.open(screen.download("Animation of the section", "GIF", tmp_path)) as film:
        assert (film.n_frames, film.info["duration"]) == (13, 400)


def test_names_from_a_users_file_stay_text(launch, tmp_path):
    tag, sum_ = "<img src=x onerror=window.hit=1><b>g</b>", "{{ 1+1 }}"
    rows = [
        (x, y, z, 1000, 2 * (x == y == 15), f"<i>{sum_}</i>") for x in (5, 15, 25) for y in (5, 15, 25) for z in (5, 15)
    ]
    path = write_project(
        tmp_path, rows, f"x,y,z,tonnes,{tag},{sum_}", name=tag, currency="<b>$</b>",
        economics={"mining_cost": 1}, products={tag: {"column": tag, "unit": "%", "price": 900, "per": "t"}},
        processes={sum_: {"cost": 1, "recovery": {tag: 1}, "capacity": 1000}}, schedule={"periods": 2},
    )  # fmt: skip
    screen = launch("view", path, *QUICK)
    screen.wait_for_plan()
    screen.unfold("Economics")
    screen.click_scene(0.5, 0.5)
    for place in (".hw-project", ".hw-legend", ".hw-key", ".hw-inspector", ".hw-totals", ".hw-step-form h4"):
        expect(screen[place].first).to_contain_text(tag)
    expect(screen[".hw-chart .y2title"]).to_contain_text("<b>$</b>")
    for tab, text in (("Grade", tag), ("Tonnes", f"{sum_} max"), ("Cut-off", f"{tag} cut-off"), ("Table", tag)):
        screen.button(tab).click()
        expect(screen[".hw-chart"]).to_contain_text(text)
    screen.choose("Colour by", sum_)
    expect(screen[".hw-legend"]).to_contain_text(f"<i>{sum_}</i>")
    assert "&lt;img src=x" in screen.download("Section", "SVG", tmp_path).read_text()
    assert screen.page.evaluate("window.hit") is None and screen["img[src=x]"].count() == 0
