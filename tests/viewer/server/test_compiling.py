import asyncio
import subprocess
import sys
import time

import pytest

import engine
from tests import ROOT
from tests.deposits import graded
from tests.viewer.server.test_runs import finished, run_async
from viewer.server.compiling import compiling_ahead
from viewer.server.runs import Runner
from viewer.session import Session

PREPARE = """
from engine.kernels import on_compiling
from engine.model.settings import ScheduleSettings
from engine.scheduling.methods import minable
on_compiling(lambda: print("compiling"))
minable.prepare(ScheduleSettings())
"""


@pytest.mark.slow
def test_what_is_compiled_ahead_is_not_compiled_again(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    with compiling_ahead(engine.Plan(graded(tmp_path, 0, schedule={"method": "minable"}))) as is_compiling:
        assert is_compiling()
        while is_compiling():
            time.sleep(0.1)
    later = subprocess.run([sys.executable, "-c", PREPARE], capture_output=True, cwd=ROOT, check=True)
    assert later.stdout == b""


def test_it_ends_with_the_server_and_is_not_started_for_another_method(tmp_path):
    project = graded(tmp_path, 0, schedule={"method": "minable"})
    with compiling_ahead(engine.Plan(project)) as is_compiling:
        assert is_compiling()
    assert not is_compiling()
    with compiling_ahead(engine.Plan(project.with_settings(schedule={"method": "greedy"}))) as is_compiling:
        assert not is_compiling()


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_schedule_waits_for_its_kernels_says_so_and_can_be_cancelled(tmp_path, cancelled):
    async def use():
        session = Session(engine.Plan(graded(tmp_path, 0, schedule={"method": "greedy"})))
        compiling = [True]
        runner = Runner(session, lambda: bool(compiling))
        runner.run()
        while session.status.stage and not session.status.compiling:
            await asyncio.sleep(0.01)
        assert session.status.stage == "schedule" and session.plan.shells and not session.plan.schedule
        (runner.cancel if cancelled else compiling.clear)()
        await finished(session)
        return session

    session = run_async(use())
    assert (session.plan.schedule is None) == cancelled and not session.status.compiling
