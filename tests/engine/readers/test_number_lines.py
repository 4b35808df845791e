import engine


def test_a_bare_list_runs_x_fastest_then_y_then_z_upward(tmp_path):
    (tmp_path / "grid.dat").write_text("\n".join(map(str, range(12))))
    model = engine.load(tmp_path / "grid.dat", model={"shape": [3, 2, 2], "columns": ["value"]}).model
    assert model.on_grid(model.table.numbers("value")).tolist() == [
        [[0, 1, 2], [3, 4, 5]],
        [[6, 7, 8], [9, 10, 11]],
    ]
