"""The planner's own pushbacks in the page: surfaces that are uploaded and saved, and a column."""

import zipfile

import numpy as np
from playwright.sync_api import expect

import engine
from tests.deposits import write_project
from tests.engine.pits.test_given import BY_BENCH, FLAT, cone, write_surface


def test_surfaces_are_uploaded_scheduled_saved_and_replaced_by_a_column(launch, tmp_path):
    for folder in ("drawn", "home", "unzipped"):
        (tmp_path / folder).mkdir()
    surfaces = [tmp_path / "drawn" / name for name in ("pit 10.asc", "pit 2.xyz")]
    write_surface(surfaces[0], lambda x, y: cone(x, y, 40))
    write_surface(surfaces[1], lambda x, y: cone(x, y, 20))
    rows = [(x, y, z, 1, 1, 1 + (140 - z) // 15) for x, y, z in FLAT.centres(np.arange(FLAT.cell_count))]
    tables = {"slopes": {"pattern": "1:9"}, "schedule": BY_BENCH}
    project = write_project(tmp_path / "home", rows, "x,y,z,tonnes,value,phase", **tables)
    screen = launch("view", project)
    screen.wait_for_plan()
    screen.unfold("Pushbacks")

    def choose(*files):
        with screen.page.expect_file_chooser() as chooser:
            screen.button("Choose pit surfaces…").click()
        chooser.value.set_files(files)

    write_surface(tmp_path / "drawn" / "sky.xyz", lambda x, y: 500 + 0 * x)
    choose(tmp_path / "drawn" / "sky.xyz")
    expect(screen.page.get_by_text("sky.xyz lies above the ground").first).to_be_visible()

    choose(*surfaces)
    box = screen.page.get_by_label("Pit surfaces", exact=True).first
    expect(box).to_have_value("pit 2.xyz, pit 10.asc")
    screen.button("Run").click()
    expect(screen["summary"].filter(has_text="Pushbacks").first).to_contain_text("2 given")
    screen.wait_for_plan()
    screen.save("given-pushbacks")

    with zipfile.ZipFile(screen.download("Project and model", "ZIP", tmp_path)) as archive:
        archive.extractall(tmp_path / "unzipped")
    screen.button("Export").click()
    screen.page.get_by_text("Save the project file").click()
    expect(screen[".hw-doing"]).to_have_text("Saved project.toml")
    screen[".v-overlay--active"].wait_for(state="detached")
    for file in (project, *(tmp_path / "unzipped").glob("*.toml")):
        assert [row["blocks"] for row in engine.plan(engine.load(file), "pushbacks").pushback_rows] == [10, 74]

    screen.choose("Pushback column", "phase")
    expect(box).to_have_value("")
    screen.button("Run").click()
    expect(screen["summary"].filter(has_text="Pushbacks").first).to_contain_text("3 given")
