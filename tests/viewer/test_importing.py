from viewer.importing import Import


def test_a_guess_that_cannot_be_used_stays_on_show_in_the_import_step_and_can_be_undone(tmp_path):
    (tmp_path / "model.csv").write_text("x,y,z,profit\n5,5,5,1\n15,5,5,\n")
    step = Import.of_files([tmp_path / "model.csv"]).tried()
    assert "line 3: column 'profit' is blank" in step.error and step.project is None
    assert step.shown(("economics", "value")) == ("profit", True)
    assert not step.corrected(("economics", "value"), None).tried().project.has_values
