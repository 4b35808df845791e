"""From an upload to downloaded results, with no terminal."""

import re
import zipfile

import pytest
from PIL import Image
from playwright.sync_api import expect

import engine
import sample_models
from tests.browser.driver import changed
from tests.deposits import write_project
from viewer.wording import Units, headline

QUICK = ("--set", "schedule.method=pushbacks")


def npv_text(project):
    return headline(engine.plan(project))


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


def test_edits_are_checked_marked_stale_saved_and_survive_a_reload(launch, tmp_path):
    path = sample_models.write("gold", tmp_path)
    screen = launch("view", path, *QUICK)
    screen.wait_for_plan()
    screen.unfold("Slopes")
    screen.fill("Wall angle", 95)
    expect(screen[".hw-side"]).to_contain_text("must be an angle above 0 and up to 90")
    expect(screen.button("Run")).to_be_disabled()
    screen.fill("Wall angle", 35)
    expect(screen[".hw-toolbar .hw-stale"]).to_be_visible()
    screen.save("stale")
    screen.button("Run").click()
    project = engine.load(path, slopes={"angle": 35}, schedule={"method": "pushbacks"})
    expect(screen[".hw-headline"]).to_have_text(npv_text(project))
    expect(screen[".hw-stale"]).to_have_count(0)

    screen.button("sets the final pit").click()
    screen.click_plot(".hw-chart", 6)
    project = project.with_settings(pushbacks={"final_shell": 6})
    expect(screen[".hw-headline"]).to_have_text(npv_text(project))
    ends = engine.plan(project, "pushbacks").pushbacks.boundaries
    screen.button("ends a pushback").click()
    screen.click_plot(".hw-chart", ends[0])
    expect(screen[".hw-chart .annotation-text"]).to_have_text(["P1", "P2", "Final"])
    good = npv_text(project.with_settings(pushbacks={"boundaries": list(ends[1:-1])}))
    expect(screen[".hw-headline"]).to_have_text(good)

    screen.button("Export").click()
    screen.page.get_by_text("Save the project file").click()
    expect(screen[".hw-doing"]).to_have_text("Saved gold.toml")
    assert "# A synthetic gold deposit" in path.read_text() and npv_text(engine.load(path)) == good

    screen.unfold("Shells")
    screen.fill("Shells", 3)
    screen.button("Run").click()
    expect(screen[".hw-error"]).to_contain_text("names shell 6, but there are only 3")
    expect(screen[".hw-headline"]).to_have_text(good)
    screen.button("Dismiss").click()

    screen.button("Step back").click()
    screen.button("Look east").click()
    expect(screen[".hw-caption"]).to_have_text("Period 11 of 12")
    picture = screen.scene()
    screen.page.reload()
    expect(screen[".hw-caption"]).to_have_text("Period 11 of 12")
    expect(screen[".hw-headline"]).to_have_text(good)
    assert changed(picture, screen.scene()) < 0.01


def test_two_plans_stand_side_by_side_under_one_camera_and_timeline(screen, gold):
    screen.button("Compare").click()
    screen.unfold("Schedule")
    screen.fill("mill capacity", "300k")
    screen.button("Run").click()
    other = gold[0].project.with_settings(processes={"mill": {"capacity": 300_000}})
    expect(screen[".hw-plan-name"]).to_have_text([f"A · {npv_text(gold[0].project)}", f"B · {npv_text(other)}"])
    expect(screen[".hw-table tbody tr"].first).to_contain_text(re.compile("processes.mill.capacity.*500,000.*300,000"))

    def sides():
        screen.scene()
        return [screen.pixels(f".hw-side-{side}")[100:-220, 2:300] for side in "ab"]

    start = sides()
    assert changed(*start) > 0.008
    screen.choose("Colour by", "Change of period, A to B")
    screen.button("Solid").click()
    expect(screen[".hw-legend"]).to_contain_text("2 or more later")
    solid = sides()
    screen.save("compare")
    screen[".hw-timeline [role=slider]"].press("Home")
    expect(screen[".hw-figures"]).to_have_text("Before mining")
    screen.button("Look down").click()
    bare = sides()
    screen.save("compare-bare")
    assert changed(*bare) < 0.005 and min(map(changed, solid, bare)) > 0.05
    screen.button("Compare").click()
    expect(screen[".hw-side-a"]).to_be_hidden()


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


@pytest.mark.parametrize(
    ("source", "size", "scheme"), [("ramazan", (1280, 720), "dark"), ("minelib/newman1.cpit", (1920, 1080), "light")]
)
def test_sections_and_minelib_instances_fill_a_tidy_page(launch, request, source, size, scheme):
    source = request.getfixturevalue("shared") / source if "/" in source else source
    screen = launch("view", source, *QUICK, size=size, color_scheme=scheme)
    screen.wait_for_plan()
    screen[".hw-timeline [role=slider]"].press("Home")
    expect(screen[".hw-figures"]).to_have_text("Before mining")
    picture = screen.scene()
    sky = picture[-1, -1]
    assert (sky.mean() < 80) == (scheme == "dark") and changed(picture, 0 * picture + sky) > 0.15
    panels = ".hw-toolbar, .hw-side, .hw-timeline, .hw-figure, .hw-figure > header, .hw-section-controls, body"
    assert screen[panels].evaluate_all("all => all.filter(e => e.scrollWidth > e.clientWidth + 1).length") == 0
    boxes = [screen[name].bounding_box() for name in (".hw-tools", ".hw-legend", ".hw-side-b .hw-compass")]
    assert boxes[0]["height"] < 45 and boxes[1]["x"] + boxes[1]["width"] < boxes[2]["x"]
