import pytest

import engine
from engine import InputError
from viewer.server.uploads import Uploads


@pytest.mark.parametrize(
    "line",
    [
        'file = "{}"',
        *(
            f'file = "own.csv"\n{key}'
            for key in ('topography = "{}"', 'lease = "{}"', 'exclusions = ["{}"]', '[slopes]\nprecedence = "{}"')
        ),
        'file = "own.csv"\n[pushbacks]\nsurfaces = ["{}"]',
    ],
)
def test_an_uploaded_project_reads_only_the_files_that_came_with_it(tmp_path, line):
    (tmp_path / "0123abcd").mkdir()
    for file in ("private.csv", "0123abcd/own.csv"):
        (tmp_path / file).write_text("x,y,z\n1,1,1\n")
    for name in ("../private.csv", (tmp_path / "private.csv").as_posix()):
        (tmp_path / "0123abcd" / "project.toml").write_text(f"[model]\n{line.format(name)}")
        with pytest.raises(InputError, match=r"needs private\.csv"):
            Uploads(tmp_path).open("0123abcd")


def test_the_import_step_and_an_uploaded_result_look_at_no_other_file(tmp_path):
    (tmp_path / "0123abcd").mkdir()
    for file in ("private.csv", "0123abcd/own.csv"):
        (tmp_path / file).write_text("x,y,z,v\n1,1,1,1\n")
    (tmp_path / "0123abcd/topo.csv").write_text("x,y,z\n-9,-9,5\n9,-9,5\n0,9,5\n")
    step = Uploads(tmp_path).open("0123abcd")
    for key in ("topography", "lease"):
        assert step.corrected(("model", key), "../private.csv").tried().error.endswith("cannot be '../private.csv'.")
    assert step.corrected(("model", "file"), "../private.csv").tried().project.model.table.source == "own.csv"
    engine.save(
        engine.plan(engine.load(tmp_path / "private.csv", economics={"value": "v"}), "pit"), tmp_path / "4567abcd"
    )
    (tmp_path / "private.csv").write_text("changed")
    assert not Uploads(tmp_path).open("4567abcd").project.changed_inputs
