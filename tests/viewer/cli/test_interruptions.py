import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import engine
from engine import loading, stages
from tests.deposits import graded

STAGES = [
    (loading, "read_model"),
    *((stages, name) for name in ("pit", "shells", "pushbacks")),
    (np, "savez_compressed"),
]


@pytest.mark.skipif(os.name != "posix", reason="Ctrl-C cannot be sent to one process on Windows")
def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    announcing = (
        "import sys, engine, viewer.cli\n"
        "def stream(*arguments, real=engine.stream):\n"
        "    for event in real(*arguments):\n"
        "        if isinstance(event, engine.Improved): print('improved', file=sys.__stdout__, flush=True)\n"
        "        yield event\n"
        "engine.stream = stream; viewer.cli.main()"
    )
    command = [sys.executable, "-c", announcing, "schedule", "gold", "--time-limit", "300", "--out", tmp_path]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    assert process.stdout.readline() == "improved\n"
    process.send_signal(signal.SIGINT)
    assert "best schedule found so far" in process.communicate(timeout=120)[1] and process.returncode == 0
    assert engine.verify(engine.load("gold"), tmp_path).feasible


@pytest.mark.parametrize(("module", "name"), STAGES, ids=[name for _, name in STAGES])
def test_ctrl_c_at_any_stage_ends_quietly_and_leaves_the_last_result(cli, tmp_path, monkeypatch, module, name):
    engine.save(before := engine.plan(graded(tmp_path, 0), "pit"), tmp_path / "out")
    real, threads = getattr(module, name), threading.active_count()
    monkeypatch.setattr(module, name, lambda *given, **more: signal.raise_signal(signal.SIGINT) or real(*given, **more))
    result = cli("run", tmp_path / "project.toml", "--slope", 30, "--method", "pushbacks", "--out", tmp_path / "out")
    assert (result.exit_code, result.stderr.splitlines()[-1]) == (130, "Cancelled.")
    assert engine.open_result(tmp_path / "out").pit_row == before.pit_row and threading.active_count() <= threads
    assert not list((tmp_path / "out").glob(".*"))
