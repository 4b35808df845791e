import pytest

import engine
from engine.scheduling.bound.upper_bound import UpperBound
from engine.scheduling.incumbent import Incumbent
from tests.deposits import without_widths
from tests.engine.scheduling.small_problems import small
from tests.reference import best_npv


@pytest.mark.parametrize("limits", ["capacities", "poor deposit", "exposure"])
def test_every_bound_on_the_way_is_valid(tmp_path, limits):
    project = small(tmp_path, 0, limits)
    incumbent, bounds = Incumbent(project.problem), []
    incumbent.tighten = bounds.append
    UpperBound(incumbent, engine.plan(project, "pit").pit).run()
    assert len(bounds) > 2 and min(bounds) >= best_npv(project.problem, whole=False) - 1e-6


def test_a_time_limit_that_cuts_the_bound_short_leaves_it_valid():
    plan = engine.plan(without_widths("porphyry", schedule={"time_limit": 1.5}))
    assert plan.checked.feasible and 2.244e9 < plan.schedule.bound <= plan.pit_row["value"]


@pytest.mark.parametrize(
    ("name", "bound", "floor"),
    [
        ("minelib/newman1.cpit", 24_486_184, 0.995 * 24_176_865),
        ("minelib/newman1.pcpsp", 24_486_549, 0.995 * 24_176_865),
        ("projects/newman1-2016.toml", 22_672_731, 0.995 * 22_258_930),
        ("projects/newman1-2016-exposed.toml", 21_808_733, 0.995 * 21_290_026),
    ],
)
def test_newmans_bounds_match_the_published_ones(shared, name, bound, floor):
    plan = engine.plan(engine.load(shared / name, schedule={"effort": 0.3}))
    assert plan.schedule.bound == pytest.approx(bound, rel=1e-6) and plan.checked.npv > floor
