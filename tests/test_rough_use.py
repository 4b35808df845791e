"""Interruptions, odd machines and long use, without a browser."""

import asyncio
import gc
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import engine
from engine import loading, stages
from tests.deposits import graded
from viewer.scene.layers import layers
from viewer.scene.meshes import Mesh
from viewer.scene.scene import Scene
from viewer.server.runs import Runner
from viewer.session import Session

ROOT = Path(__file__).parents[1]
STAGES = [
    (loading, "read_model"),
    *((stages, name) for name in ("pit", "shells", "pushbacks")),
    (np, "savez_compressed"),
]


@pytest.mark.parametrize(("module", "name"), STAGES, ids=[name for _, name in STAGES])
def test_ctrl_c_at_any_stage_ends_quietly_and_leaves_the_last_result(cli, tmp_path, monkeypatch, module, name):
    engine.save(before := engine.plan(graded(tmp_path, 0), "pit"), tmp_path / "out")
    real, threads = getattr(module, name), threading.active_count()
    monkeypatch.setattr(module, name, lambda *given, **more: signal.raise_signal(signal.SIGINT) or real(*given, **more))
    result = cli("run", tmp_path / "project.toml", "--slope", 30, "--method", "pushbacks", "--out", tmp_path / "out")
    assert (result.exit_code, result.stderr.splitlines()[-1]) == (130, "Cancelled.")
    assert engine.open_result(tmp_path / "out").pit_row == before.pit_row and threading.active_count() <= threads
    assert not list((tmp_path / "out").glob(".*"))


@pytest.mark.skipif(os.name != "posix", reason="it sends a POSIX signal")
def test_a_kill_while_saving_leaves_the_last_result_whole(tmp_path):
    engine.save(before := engine.plan(graded(tmp_path, 0), "pit"), tmp_path / "out")
    script = "import engine, numpy, os; numpy.savez_compressed = lambda *_, **__: os.kill(os.getpid(), 9);"
    script += "engine.save(engine.plan(engine.load('project.toml', slopes={'angle': 30}), 'pit'), 'out')"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -9
    assert engine.open_result(tmp_path / "out").pit_row == before.pit_row
    assert not any(file.read_bytes().startswith(b"\x80") for file in (tmp_path / "out").glob("*.*") if file.is_file())


def test_the_first_run_says_that_it_compiles_and_writes_nothing_into_the_installation(tmp_path):
    """It also runs on a console whose code page has no pound sign, from a folder with an awkward name."""
    site = tmp_path / "sité packages"
    for package in ("engine", "viewer", "sample_models"):
        shutil.copytree(ROOT / package, site / package, ignore=shutil.ignore_patterns("__pycache__"))
    files = sorted(site.rglob("*"))
    (tmp_path / "no cache").touch()  # So the user's cache folder cannot be made either.
    settings = {"XDG_CACHE_HOME": tmp_path / "no cache", "TMPDIR": tmp_path, "PYTHONPATH": site, "NUMBA_CACHE_DIR": ""}
    environment = os.environ | {key: str(value) for key, value in settings.items()} | {"PYTHONIOENCODING": "cp1251"}
    command = [sys.executable, "-B", "-m", "viewer.cli", "shells", "gold"]
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="cp1251") for _ in "12"
    )
    assert first.stderr.count("Compiling") == 1 and "Compiling" not in second.stderr
    assert "Ultimate pit: ?" in first.stdout == second.stdout and sorted(site.rglob("*")) == files


async def finished(session):
    deadline = time.monotonic() + 120
    while session.status.stage:
        assert time.monotonic() < deadline
        await asyncio.sleep(0.01)


def run_async(coroutine):
    """On a thread, since Playwright may hold this one's event loop."""

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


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
                layers(session.scene, session.view)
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
