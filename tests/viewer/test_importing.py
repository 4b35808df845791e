import polars as pl

from engine.model.grid import Grid
from tests.deposits import boxes, orebody
from viewer.forms.page_words import in_page_words
from viewer.importing import Import


def test_a_guess_that_cannot_be_used_stays_on_show_in_the_import_step_and_can_be_undone(tmp_path):
    (tmp_path / "model.csv").write_text("x,y,z,profit\n5,5,5,1\n15,5,5,\n")
    step = Import.of_files([tmp_path / "model.csv"]).tried()
    assert "line 3: column 'profit' is blank" in step.error and step.project is None
    assert step.shown(("economics", "value")) == ("profit", True)
    assert not step.corrected(("economics", "value"), None).tried().project.has_values


def minability(step):
    settings = step.tried().project.settings
    return settings.schedule.method, settings.pushbacks.min_width, settings.schedule.max_benches


def test_the_import_step_names_a_minable_plan_that_follows_its_corrections_until_the_user_sets_one(tmp_path):
    orebody(Grid((20, 20, 10), (25, 25, 15), (0, 0, 0))).write_csv(tmp_path / "model.csv")
    step = Import.of_files([tmp_path / "model.csv"]).tried()
    assert minability(step) == ("minable", 75, 8)
    in_feet = ("model", "length_unit"), "ft"
    assert minability(Import.of_project(step.project).tried().corrected(*in_feet)) == ("minable", 100, 10)
    chosen = step.project.with_settings(pushbacks={"min_width": 50}, schedule={"max_benches": None})
    assert minability(Import.of_project(chosen).tried().corrected(*in_feet)) == ("minable", 50, None)


def imported(folder, table):
    table.write_csv(folder / "model.csv")
    return Import.of_files([folder / "model.csv"]).tried()


def said(step):
    return " ".join(map(in_page_words, step.project.warnings))


def test_part_blocks_a_tonnage_factor_and_indices_are_pointed_out_and_set_in_the_import_step(tmp_path):
    small = boxes((6, 5, 4), (10, 10, 5))
    step = imported(tmp_path, small.with_columns(sg=2.5, TOPO=pl.when(pl.col("z") > 15).then(20).otherwise(100)))
    assert "set Fill to TOPO" in said(step)
    assert step.corrected(("model", "fill"), "TOPO").tried().project.model.tonnes.sum() == 120_000

    step = imported(tmp_path, small.with_columns(TF=12.5))
    assert "set Tonnage factor to TF" in said(step)
    for key, text in [("density", "TF"), ("length_unit", "ft"), ("mass_unit", "st"), ("tonnage_factor", "TF")]:
        step = step.corrected(("model", key), text).tried()
    assert (step.project.model.tonnes.sum(), said(step)) == (4800, "")

    step = imported(tmp_path, boxes((6, 5, 4), (1, 1, 1)).with_columns(pl.all() + 0.5, tonnes=3000))
    assert "set Coordinates count to Blocks" in said(step)
    step = step.corrected(("model", "indices"), True).corrected(("model", "block_size"), "10 10 12").tried()
    assert (step.project.model.grid.extent[2], len(step.project.model), said(step)) == (48, 120, "")
