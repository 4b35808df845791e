"""On Windows, a file that Excel has open can be neither renamed, replaced nor deleted."""

import os
from pathlib import Path

import pytest

import engine
from engine.results import atomic
from tests.deposits import graded


@pytest.fixture
def held(monkeypatch):
    paths = set()

    def refusing(real):
        def call(*arguments, **options):
            if paths & set(map(Path, arguments)):
                raise PermissionError(13, "Access is denied")
            return real(*arguments, **options)

        return call

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    return paths


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


@pytest.mark.parametrize("name", ["summary.json", "shells.csv"], ids=["to be replaced", "to be deleted"])
def test_a_held_file_leaves_the_old_result_whole_and_the_new_one_waiting(tmp_path, held, name):
    project, folder = graded(tmp_path, 3), tmp_path / "out"
    engine.save(engine.plan(project, "shells"), folder)
    before, new = contents(folder), engine.plan(project, "pit")
    held.add(folder / name)
    for attempt in (lambda: engine.save(new, folder), lambda: engine.open_result(folder)):
        with pytest.raises(engine.InputError, match=r"Excel.*Nothing is lost") as error:
            attempt()
        assert str(folder / name) in str(error.value) and contents(folder) == before
    held.clear()
    assert engine.open_result(folder).shells is None
    assert {file.name for file in folder.iterdir()} == set(before) - {"shells.csv"}


def test_an_export_over_a_held_file_names_it_and_leaves_it(tmp_path, held):
    (path := tmp_path / "tables.xlsx").write_text("old")
    held.add(path)
    with pytest.raises(engine.InputError, match=r"tables\.xlsx.*Excel"), atomic.replacing(path) as draft:
        draft.write_text("new")
    assert contents(tmp_path) == {"tables.xlsx": b"old"}
