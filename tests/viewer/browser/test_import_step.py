import numpy as np
import polars as pl
from playwright.sync_api import expect

import engine
from tests.deposits import TURNED, sub_blocked
from tests.geometry_files import GEOMETRIES, blocks, drawing, site
from tests.terrain_and_boundaries import ZONE, geotiff, write_area


def test_the_import_step_shows_its_guesses_takes_corrections_and_gives_layers(launch, tmp_path):
    table = sub_blocked().rename({"z": "nivel"}).with_columns(profit=pl.col("tonnes") * (50 * pl.col("cu") - 6))
    table.write_csv(tmp_path / "mine.csv")
    geotiff(tmp_path / "survey.tif")
    screen = launch("view", "djilani-grades")
    screen.upload(tmp_path / "mine.csv", tmp_path / "survey.tif", write_area(tmp_path / "exclusion.geojson", ZONE))
    expect(screen[".hw-refusal"]).to_contain_text("mine.csv has no columns for x, y and z")
    expect(screen[".hw-preview"]).to_contain_text("<b>grès</b>")
    expect(screen.button("Import")).to_be_disabled()
    screen.choose("Elevation", "nivel")
    expect(screen[".guessed"].get_by_label("Rotation, clockwise")).to_have_value("25")
    expect(screen[".guessed"].get_by_label("Block size")).to_have_value("10 12 5")
    expect(screen[".hw-reconciliation"]).to_contain_text("under the terrain")
    found = screen.facts(".hw-found")
    assert (found["Method"], found["Mining width"], found["Benches a period"]) == ("Minable plan", "24 m", "6")
    screen.save("import")
    screen.fill("Reblock to", "20 24 5")
    expect(screen[".hw-found"]).to_contain_text("7 × 6 × 6")
    screen.fill("Reblock to", "")
    expect(screen[".hw-found"]).to_contain_text(" × ".join(map(str, TURNED.shape)))
    screen.button("Import").click()

    files = {"z": "nivel", "topography": "survey.tif", "exclusions": ["exclusion.geojson"]}
    plan = engine.plan(engine.load(tmp_path / "mine.csv", model=files, economics={"value": "profit"}), "pit")
    expect(screen[".hw-side"]).to_contain_text(f"{plan.pit_row['blocks']} blocks")
    expect(screen[".hw-legend"]).to_contain_text("exclusion")
    fenced = screen.wait_for_plan()
    screen.save("surroundings")
    assert any(trace.get("line", {}).get("color") == "#d55e00" for trace in screen.plot(".hw-drawing")["data"])
    screen.page.get_by_label("Boundaries", exact=True).click()
    assert np.any(screen.scene(unlike=fenced) != fenced)
    expect(screen[".hw-legend"]).not_to_contain_text("exclusion")
    assert "PUSHBACK" in screen.download("Pit on show", "DXF", tmp_path).read_text()
    assert "Reconciliation" in screen.download("Report", "HTML", tmp_path).read_text("utf-8")


def test_the_layers_of_a_drawing_are_chosen_and_a_raster_comes_with_its_side_files(launch, tmp_path):
    blocks().write_csv(tmp_path / "mine.csv")
    GEOMETRIES["placed.tif"](tmp_path / "aux.tif")
    drawing(tmp_path / "lease.dxf", site)
    screen = launch("view", "djilani-grades")
    screen.upload(*(file for file in tmp_path.iterdir() if file.name.startswith(("mine", "aux", "lease"))))
    expect(screen[".hw-found"]).to_contain_text(
        "left out: FRAME and OLD GROUND. To choose the layers, set Lease layers"
    )
    expect(screen[".hw-found"]).to_contain_text("aux.tif.aux.xml declares -32768")
    screen[".v-select"].filter(has=screen.page.get_by_text("Lease layers", exact=True)).click()
    screen.page.get_by_role("option", name="LEASE: 1 line").click()
    expect(screen[".hw-found"]).to_contain_text("lease.dxf is read without layers")
    screen.page.get_by_role("option", name="FRAME: 1 line (hidden)").click()
    expect(screen[".hw-found"]).to_contain_text("made of outlines on layers LEASE and FRAME")
    screen.save("layers")
