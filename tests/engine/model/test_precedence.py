import numpy as np
import pytest

import engine
from tests.deposits import closure_by_min_cut, cone_arcs, section, write_project


@pytest.mark.parametrize("seed", range(16))
def test_the_pit_on_a_grid_with_holes_equals_the_min_cut_over_whole_cones(tmp_path, seed):
    random = np.random.default_rng(seed)
    size, angle = random.choice([5, 10, 12.5, 20], 3), float(random.uniform(25, 70))
    shape = (7, random.choice([1, 6]), 5)
    centres = (np.array(list(np.ndindex(shape))) + 0.5) * size
    centres = random.permutation(centres[random.random(len(centres)) < 0.75])
    values = random.integers(-6, 3, len(centres)) + 25 * (random.random(len(centres)) < 0.08)
    rows = [(*centre, 1, value) for centre, value in zip(centres, values, strict=True)]
    path = write_project(tmp_path, rows, slopes={"angle": angle, "benches": 5}, model={"block_size": size.tolist()})
    project = engine.load(path)
    arcs = cone_arcs(centres, angle)
    assert np.flatnonzero(engine.plan(project, "pit").pit).tolist() == closure_by_min_cut(values, arcs)
    lowest = int(np.argmin(centres[:, 2]))
    expected = sorted({lowest, *(head for tail, head in arcs if tail == lowest)})
    assert np.flatnonzero(project.precedence.cone(np.array([lowest]))).tolist() == expected


def test_a_cone_passes_through_absent_cells(tmp_path):
    project = section(
        tmp_path,
        [[-1, -1, -1, -1, -1], [None] * 5, [None, None, 9, None, None]],
        model={"block_size": [1, 1, 1]},
    )
    assert engine.plan(project, "pit").pit_row["value"] == 4
    assert sorted(project.precedence.predecessors(np.array([5])).heads) == [0, 1, 2, 3, 4]
