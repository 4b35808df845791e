import json
import shutil

import engine
from tests.exported import TABLE


def test_the_command_exports_and_says_when_the_inputs_have_changed(cli, tmp_path):
    TABLE.with_columns(value=TABLE["cu"] - 0.3).write_csv(tmp_path / "model.csv")
    cli("pit", tmp_path / "model.csv", "--value", "value", "--out", tmp_path / "out")
    (tmp_path / "model.csv").touch()
    assert cli("export", tmp_path / "out", tmp_path / "pit.geojson").stderr.startswith("Wrote")
    assert json.loads((tmp_path / "pit.geojson").read_text())["features"]
    assert cli("export", tmp_path / "out", tmp_path / "pit.dtm").stderr.endswith(f"and {tmp_path / 'pit.str'}\n")
    (tmp_path / "model.csv").write_bytes((tmp_path / "model.csv").read_bytes().replace(b"2.5", b"2.6"))
    assert "model.csv has changed" in cli("export", tmp_path / "out", tmp_path / "pit.dxf").stderr
    assert "model.csv has changed" in engine.open_result(tmp_path / "out").warnings[0]
    shutil.copytree(tmp_path / "out", tmp_path / "a" / "b")
    assert "model.csv has changed" in engine.open_result(tmp_path / "a" / "b").warnings[0]
    for arguments in (["pit.dwg"], ["pit.dxf", "--period", 1], ["out/blocks.csv"]):
        assert cli("export", tmp_path / "out", tmp_path / arguments[0], *arguments[1:]).exit_code == 2
