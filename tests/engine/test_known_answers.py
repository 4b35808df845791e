"""The public data sets and the samples, against their published or checked answers."""

import re

import pytest

import engine


def pit_of(source):
    row = engine.plan(engine.load(source), "pit").pit_row
    return round(row["value"]), row["blocks"]


@pytest.mark.parametrize(
    ("name", "pit"),
    [("newman1", (26_086_899, 1059)), ("kd", (652_195_037, 12_154)), ("marvin", (1_415_655_436, 8516))],
)
def test_minelibs_ultimate_pits(shared, name, pit):
    assert pit_of(shared / "minelib" / f"{name}.upit") == pit


def test_every_project_that_states_its_pit_gives_it(shared):
    stated, found = {}, {}
    for path in (shared / "projects").glob("*.toml"):
        if match := re.search(r"Ultimate pit: ([\d,]+) in ([\d,]+) blocks", path.read_text()):
            stated[path.stem] = tuple(int(figure.replace(",", "")) for figure in match.groups())
            found[path.stem] = pit_of(path)
    assert found == stated and len(stated) >= 7


@pytest.mark.parametrize(("name", "npv"), [("newman1", 23_483_671), ("kd", 396_858_193), ("marvin", 820_726_048)])
def test_minelibs_published_schedules_verify_at_their_values(shared, name, npv):
    result = engine.verify(engine.load(shared / "minelib" / f"{name}.cpit"), shared / "minelib" / f"{name}_cpit.sol")
    assert result.feasible and result.npv == pytest.approx(npv, abs=1)


@pytest.mark.parametrize(
    ("name", "pit"),
    [("ramazan", (15, 16)), ("roman", (34, 30)), ("djilani-korobov", (15, 27)), ("djilani-trap", (0, 0))],
)
def test_the_papers_small_examples(name, pit):
    assert pit_of(name) == pit
