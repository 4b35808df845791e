import subprocess
import sys
import threading

import numpy as np
import polars as pl
import pytest
from distributed import Client, LocalCluster

import engine
from engine.sweeps import running
from engine.sweeps.inputs import SweepInputs
from tests.deposits import COPPER, orebody
from tests.realisations import TABLE, load

GRID = {"prices": [0.5, 1, 1.5], "costs": [1, 2], "slopes": [30, 40]}
SCHEDULE = {"method": "pushbacks", "periods": 3, "discount_rate": 0.1, "mining_capacity": 150_000}


@pytest.fixture
def runs(monkeypatch):
    """The scenarios that this process runs."""
    real, seen = SweepInputs.run, []
    monkeypatch.setattr(SweepInputs, "run", lambda inputs, scenario: seen.append(scenario) or real(inputs, scenario))
    return seen


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, each a process in an empty folder of its own."""
    processes = []

    def start(name, *arguments):
        (folder := tmp_path / f"{name}{len(processes)}").mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{name}", "--host", "127.0.0.1", "--no-dashboard"]
        local = ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", tmp_path / "scheduler.json"]
        processes.append(subprocess.Popen([*command, *local, *arguments], cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        with Client(scheduler_file=tmp_path / "scheduler.json", set_as_default=False, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_each_scenario_is_the_pit_of_the_project_edited_by_hand(tmp_path):
    sweep, pits = engine.sweep(load(sweep=GRID), folder=tmp_path).sweep, []
    for row in sweep.rows:
        edited = load(
            products={"cu": {"price": 6000 * row["price"]}},
            economics={"mining_cost": 2 * row["cost"]},
            processes={"mill": {"cost": 9 * row["cost"]}},
            slopes={"angle": row["slope"]},
        )
        pits.append(engine.plan(edited, "pit"))
        assert (row["value"], row["blocks"]) == (pytest.approx(pits[-1].pit_row["value"]), pits[-1].pit.sum())
    assert len(pits) == 12 and sweep.probability == pytest.approx(np.mean([each.pit for each in pits], axis=0))
    summary, value = sweep.summary(), {(row["price"], row["cost"], row["slope"]): row["value"] for row in sweep.rows}
    assert list(summary["value"].values()) == pytest.approx(np.percentile(list(value.values()), [10, 50, 90]))
    assert [bar["axis"] for bar in summary["tornado"]] == ["price", "cost", "slope"]
    assert (summary["tornado"][0]["low"], summary["base_value"]) == (value[0.5, 1, 40], value[1, 1, 40])
    for step, least in (1, 1), (6, 0.5), (10, 0.1):
        assert ((sweep.label > 0) & (sweep.label <= step)).tolist() == (sweep.probability >= least).tolist()


def test_one_schedule_is_valued_in_each_realisation_whether_they_are_columns_or_files(tmp_path):
    engine.save(plan := engine.plan(load(schedule=SCHEDULE)), tmp_path / "plan")
    sweep = engine.sweep(load(schedule=SCHEDULE, sweep={"realisations": "sim_*"}), schedule=tmp_path / "plan").sweep
    assert [row["realisation"] for row in sweep.rows] == [f"sim_{n}" for n in range(1, 13)]
    for row in sweep.rows:
        real = load(schedule=SCHEDULE, products={"cu": {"column": row["realisation"]}})
        assert row["npv"] == pytest.approx(engine.verify(real, tmp_path / "plan").npv) != plan.checked.npv
        assert row["value"] == pytest.approx(engine.plan(real, "pit").pit_row["value"])
    assert sweep.summary()["schedule"]["npv"]["p50"] == np.median([row["npv"] for row in sweep.rows])

    orebody().write_csv(tmp_path / "model.csv")
    for n in (1, 2):
        orebody().with_columns(cu=TABLE[f"sim_{n}"]).reverse().write_csv(tmp_path / f"sim{n}.csv")
    files = engine.sweep(engine.load(tmp_path / "model.csv", sweep={"realisations": "sim*.csv"}, **COPPER)).sweep
    assert [row["value"] for row in files.rows] == pytest.approx([row["value"] for row in sweep.rows[:2]])


@pytest.mark.parametrize("folder", [True, False])
def test_finished_scenarios_survive_an_interruption_but_not_a_change_of_model(tmp_path, monkeypatch, runs, folder):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    options = {"folder": tmp_path if folder else None, "workers": 1}

    def interrupt(done, _):
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        engine.sweep(load(sweep=GRID), progress=interrupt, **options)
    runs.clear()
    resumed = engine.sweep(load(sweep=GRID), **options).sweep
    assert len(runs) == 7 and resumed.rows == engine.sweep(load(sweep=GRID), folder=tmp_path / "new").sweep.rows
    runs.clear()
    engine.sweep(engine.load(TABLE.with_columns(pl.col("cu") * 1.01), sweep=GRID, **COPPER), **options)
    assert len(runs) == 12


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_serial_results(cluster, tmp_path, runs):
    (client, workers), project, seen = cluster, load(sweep=GRID | {"realisations": "sim_*"}), {}

    def kill_one(done, _):
        if done == 20:
            seen["held"] = client.run(lambda dask_worker: sum("highwall" in name for name in dask_worker.plugins))
            seen["waiting"] = [len(tasks) for tasks in client.processing().values()]
            workers[0].kill()

    options = {"scheduler": client.scheduler.address, "folder": tmp_path / "far", "progress": kill_one}
    thread = threading.Thread(target=lambda: seen.update(far=engine.sweep(project, **options).sweep), daemon=True)
    thread.start()
    thread.join(180)
    assert not runs and list(seen["held"].values()) == [1, 1] and all(seen["waiting"]) and workers[0].poll()
    near = engine.sweep(project, folder=tmp_path / "near", workers=1).sweep
    assert len(near.rows) == 144 and seen["far"].rows == near.rows
    assert seen["far"].probability.tolist() == near.probability.tolist()


def test_a_cluster_with_no_workers_says_so_and_the_sweep_goes_on_when_one_joins(tmp_path, monkeypatch):
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=0, protocol="tcp", local_directory=str(tmp_path), **options) as cluster:
        said, rescue = [], threading.Timer(60, cluster.scale, [1])
        monkeypatch.setattr(running._log, "warning", lambda text: (said.append(text), cluster.scale(1)))
        rescue.start()
        sweep = engine.sweep(load(sweep={"prices": [1, 2]}), scheduler=cluster.scheduler_address, folder=tmp_path).sweep
        rescue.cancel()
        assert len(said) == 1 and "no workers" in said[0] and f"dask worker {cluster.scheduler_address}" in said[0]
    assert 0 < sweep.rows[0]["value"] < sweep.rows[1]["value"]


def test_a_project_with_grades_but_no_values_is_refused_before_any_scenario_runs(runs):
    project = engine.load(TABLE, products={"cu": {"column": "cu", "unit": "%"}}, sweep={"slopes": [30, 40]})
    with pytest.raises(engine.InputError, match=r"^The blocks have no values"):
        engine.sweep(project)
    assert not runs


def test_realisations_can_replace_a_column_of_values(tmp_path):
    table = TABLE.with_columns(net=50 * pl.col("cu") - 11, net_1=50 * pl.col("sim_1") - 11, net_2=pl.col("sim_2") - 1)
    project = engine.load(table, economics={"value": "net"}, sweep={"realisations": "net_*"})
    rows = engine.sweep(project, folder=tmp_path).sweep.rows
    assert [row["realisation"] for row in rows] == ["net_1", "net_2"]
    for row in rows:
        alone = engine.plan(engine.load(table, economics={"value": row["realisation"]}), "pit")
        assert row["value"] == alone.pit_row["value"]


def test_the_realisations_of_several_products_are_paired_in_order(tmp_path):
    table = TABLE.with_columns(au=pl.col("cu") / 2, au_10=pl.col("sim_3"), au_9=pl.col("sim_4"))
    project = engine.load(table, **COPPER).with_settings(
        products={"au": {"column": "au", "unit": "g/t", "price": 40, "per": "g"}},
        processes={"mill": {"recovery": {"cu": 0.9, "au": 0.6}}},
    )
    paired = project.with_settings(sweep={"realisations": {"cu": "sim_[12]", "au": "au_*"}})
    rows = engine.sweep(paired, folder=tmp_path).sweep.rows
    for row, (cu, au) in zip(rows, [("sim_1", "au_9"), ("sim_2", "au_10")], strict=True):
        alone = engine.plan(project.with_settings(products={"cu": {"column": cu}, "au": {"column": au}}), "pit")
        assert (row["realisation"], row["value"]) == (cu, alone.pit_row["value"])
    with pytest.raises(engine.InputError, match="matches 2 columns, and each product needs the same number"):
        engine.sweep(project.with_settings(sweep={"realisations": {"cu": "sim_*", "au": "au_*"}}))
