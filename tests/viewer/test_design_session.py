"""The Design step with no window. The hand-built pits stand in for the designer, which a test can hold up."""

import asyncio
import functools
import sys
import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest

import engine
from tests.designed import designed_plan
from tests.hand_designs import TABLES, deposit
from tests.viewer.server.test_runs import finished, run_async
from viewer import forms
from viewer.comparison import differences
from viewer.figures.drawings import DRAWINGS
from viewer.forms.design_zones import with_zone, without_zone, zones_to_add
from viewer.panels.export_menu import menu_rows
from viewer.panels.timeline import step_figures
from viewer.server.runs import Runner
from viewer.session import Session
from viewer.wording import Units

BERM, WIDTH = ("design", "berm"), ("design", "ramp_width")


@functools.cache
def scheduled():
    return engine.plan(designed_plan())


@functools.cache
def scheduled_again():
    return engine.plan(scheduled(), "design_schedule")


@pytest.fixture
def designer(monkeypatch):
    """It waits at each pit for a pass from its `gate`, and refuses a road of 99 m."""
    fake = SimpleNamespace(gate=threading.Semaphore(0), berms=[], ended=[])
    first, final = designed_plan().design.pits

    def design_pits(model, shells, value, ore_tonnes, criteria):
        fake.berms.append(criteria.berm.most)
        try:
            if criteria.ramp_width == 99:
                raise engine.InputError("The road is wider than the pit.")
            for pit in (replace(final, pushback=max(shells)), first)[: len(shells)]:
                while not fake.gate.acquire(timeout=0.01):
                    yield 0.5
                yield pit
        finally:
            fake.ended.append(criteria.berm.most)

    monkeypatch.setitem(sys.modules, "engine.design.designer", SimpleNamespace(design_pits=design_pits))
    return fake


def opened(plan):
    """As in the page, where every redraw asks whether a design is due."""
    session = Session(plan)
    runner = Runner(session)
    session.on_change = lambda: asyncio.get_running_loop().call_soon(runner.keep_design_current)
    return session, runner


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


def test_the_step_has_a_box_for_every_key_and_reads_azimuths_and_points():
    session = Session(designed_plan())
    boxes = {field.path[1] for field in forms.form(session.project)["Design"]}
    assert boxes == type(session.project.settings.design).model_fields.keys() - {"zone", "zones"}
    for key, text in (("face_angle", "0:65 180:75"), ("berm", "90:5 270:6"), ("ramp_exit", "412,300 7,315,200")):
        session.type_in(("design", key), text)
    design = session.project.settings.design
    assert (design.face_angle, design.berm) == ([[0, 65], [180, 75]], [[90, 5], [270, 6]])
    assert design.ramp_exit == [412_300, 7_315_200] and not session.rejected
    session.type_in(("design", "face_angle"), "40")
    assert "face_angle" in session.rejected["design", "face_angle"][1] and not session.design_is_due


def test_a_gradient_typed_as_a_fraction_is_told_to_be_a_percentage():
    session, path = Session(designed_plan()), ("design", "ramp_gradient")
    session.type_in(path, "0.1")
    assert session.rejected[path][1].endswith("Give a percentage from 1 to 30. For 1 in 10, type 10.")
    assert "ramp_gradient" not in session.rejected[path][1]


def test_the_schedule_after_design_has_a_timeline_of_its_own():
    assert "after_design" not in Session(scheduled()).scene.labellings
    plan = scheduled_again()
    session, after, units = Session(plan), plan.after_design, Units.of(plan.project)
    session.show(family="after_design", step=1, colour="after_design")
    scene, view, row = session.scene, session.view, after.period_rows[0]
    assert scene.caption(view) == f"Period 1 of {len(after.period_rows)}, after design"
    assert step_figures(scene, view.family, 1).endswith(f"cash {units.money(row['cash_flow'])}")
    model = plan.project.model
    assert model.tonnes[scene.mined(view).ravel()[model.cells]].sum() == pytest.approx(row["tonnes"], rel=0.05)
    assert all(draw(scene, view, 1).image.any() for draw in DRAWINGS.values())
    offered = {each.name for each in menu_rows(session)}
    assert {"design", "design-periods"} <= offered and "pit" not in offered
    assert scene.furthest_family == "period"


def test_a_comparison_gives_the_final_designs_and_the_npv_after_design():
    plan, units = scheduled_again(), Units.of(scheduled().project)
    rows = {row[0]: row[1:] for row in differences(scheduled(), plan).rows}
    value = units.money(plan.design_results[-1].row["value"])
    assert rows["Designed value"] == [value, value, "same"] and rows["Designs not sound"][:2] == ["0", "0"]
    assert rows["NPV after design"] == ["–", units.money(plan.after_design.npv), ""]


def test_zones_are_added_from_one_column_edited_and_removed():
    blocks = deposit()
    zones = {"rock": (blocks["z"] > 1180).cast(int), "side": (blocks["x"] > 412_100).cast(int)}
    session = Session(engine.Plan(engine.load(blocks.with_columns(**zones), **TABLES)))
    offered = zones_to_add(session.project)
    choice = next(value for value, title in offered.items() if title == "rock: 1")
    session.take(forms.edited(session.project, with_zone(session.project, choice)))
    assert list(zones_to_add(session.project).values()) == ["rock: 0"] and "side: 1" in offered.values()
    session.type_in(("design", "zones", "1", "face_angle"), "60")
    faces = session.project.design_asked.criteria.face_angle
    assert (faces.least, faces.most) == (60, 70)
    session.take(forms.edited(session.project, without_zone(session.project, "1")))
    assert zones_to_add(session.project) == offered and session.project.settings.design.zone is None


def test_an_edit_cancels_the_design_under_way_and_keeps_the_old_one_and_the_schedule_meanwhile(designer):
    async def use():
        plan = scheduled()
        session, _ = opened(plan)
        assert (session.view.family, session.view.step) == ("design", 2)
        session.show(step=1)
        session.type_in(BERM, "4")
        await until(lambda: designer.berms == [4])
        session.type_in(BERM, "4.5")
        await until(lambda: designer.ended == [4] and designer.berms == [4, 4.5])
        assert session.plan is plan and session.stale() == ["design"] and session.status.stage == "design"
        designer.gate.release(2)
        await finished(session)
        assert session.plan.schedule is plan.schedule and not session.stale()
        assert session.scene.design_at(session.view).criteria.berm.most == 4.5
        assert session.scene.caption(session.view) == "Design of pushback 1"

    run_async(use())


def test_a_design_that_fails_keeps_the_last_and_is_not_tried_again_until_a_setting_changes(designer):
    async def use():
        session, _ = opened(scheduled())
        session.type_in(WIDTH, "99")
        await until(lambda: session.status.error)
        assert session.plan is scheduled() and session.stale() == ["design"] and not session.design_is_due
        session.type_in(WIDTH, "12")
        await until(lambda: not (session.status.error or session.status.stage))
        assert not session.stale() and len(designer.berms) == 1

    run_async(use())


def test_a_run_whose_design_fails_keeps_its_new_schedule(designer):
    async def use():
        session, runner = opened(scheduled())
        session.type_in(("schedule", "periods"), "4")
        session.type_in(("pushbacks", "count"), "1")
        session.type_in(WIDTH, "99")
        assert not session.design_is_due
        runner.run()
        await finished(session)
        assert "wider than the pit" in session.status.error
        assert len(session.plan.period_rows) == 4 and session.plan.design is None and session.view.family == "period"

    run_async(use())


def test_one_click_shows_the_final_pit_first_and_removing_the_design_leaves_the_schedule(designer):
    async def use():
        bare = replace(scheduled(), project=scheduled().project.with_settings(design=None), design=None)
        session, runner = opened(bare)
        runner.design()
        designer.gate.release()
        await until(lambda: session.plan.design)
        assert session.project.settings.has_design and session.status.stage == "design"
        # The hand-built road is narrower than the default, and the checker must say so.
        assert session.scene.caption(session.view) == "Design of the final pit, not sound"
        runner.drop_design()
        await until(lambda: designer.ended)
        assert not (session.project.settings.has_design or session.plan.design or session.status.stage)
        assert session.plan.schedule is bare.schedule and session.view.family == "period" and not session.stale()

    run_async(use())
