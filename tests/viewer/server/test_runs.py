import asyncio
import gc
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import engine
from tests.deposits import graded
from viewer.scene.layers import shown_meshes
from viewer.scene.meshes import Mesh
from viewer.scene.scene import Scene
from viewer.server.runs import Runner
from viewer.session import Session


async def finished(session):
    deadline = time.monotonic() + 120
    while session.status.stage:
        assert time.monotonic() < deadline
        await asyncio.sleep(0.01)


def run_async(coroutine):
    """On a thread, since Playwright may hold this one's event loop."""

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


@pytest.mark.slow
def test_twenty_runs_and_five_hundred_steps_leave_no_plans_scenes_or_meshes_behind(tmp_path):
    def held():
        gc.collect()
        return [
            sum(isinstance(each, kind) for each in gc.get_objects())
            for kind in (engine.Plan, engine.Project, Scene, Mesh)
        ]

    async def use():
        session = Session(engine.Plan(graded(tmp_path, 0, schedule={"method": "pushbacks"})))
        runner, counts = Runner(session), []
        for run in range(20):
            session.type_in(("slopes", "angle"), str(40 + run % 2))
            runner.run()
            await finished(session)
            for step in range(25):
                session.show(family="period", step=step % 4)
                shown_meshes(session.scene, session.view)
            counts += [held()] if run in (3, 19) else []
        return counts

    early, late = run_async(use())
    assert all(after <= before for before, after in zip(early, late, strict=True))


def test_an_edit_during_a_run_leaves_its_result_marked_out_of_date(tmp_path):
    async def use():
        session = Session(engine.Plan(graded(tmp_path, 0, schedule={"method": "pushbacks"})))
        Runner(session).run()
        session.type_in(("slopes", "angle"), "30")
        await finished(session)
        return session

    session = run_async(use())
    assert session.plan.schedule and session.stale() == ["pit", "shells", "pushbacks", "schedule"]
