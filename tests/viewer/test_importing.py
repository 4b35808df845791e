from engine.model.grid import Grid
from tests.deposits import orebody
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
