"""The cost of one period step in the viewer, beside PyVista's threshold and extract_surface.

Run it as `python -m benchmarks.geometry`, alone on the machine.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyvista as pv

from engine import Plan, Project
from engine.model.blocks import BlockModel
from engine.model.grid import Grid
from engine.model.settings import validate
from engine.model.table import Table
from engine.scheduling.problem import Schedule
from viewer.scene import layers
from viewer.scene.meshes import Layer
from viewer.scene.plotter import ScenePlotter
from viewer.scene.scene import Scene
from viewer.scene.view import Filter, View

PERIODS = 12


def synthetic_plan(shape: tuple[int, int, int]) -> Plan:
    """Hilly ground, and a pit that widens and deepens until it spans 80% of the model and reaches its floor."""
    grid = Grid(shape, (10, 10, 10))
    x, y, z = (grid.indices(np.arange(grid.cell_count)) + 0.5).T
    rock = z < shape[2] - 1.5 - 1.5 * np.sin(x / 17) * np.cos(y / 23)
    radius, depth = np.hypot(x - shape[0] / 2, y - shape[1] / 2)[rock], shape[2] - z[rock]
    reach = np.maximum((radius + depth) / (0.4 * shape[0]), depth / shape[2])
    period = np.where(reach < 1, np.ceil(PERIODS * reach**2), 0).astype(np.int32)
    value = np.exp(-((reach - 0.6) ** 2) * 9) * np.random.default_rng(0).lognormal(0, 0.4, len(reach)) - 0.5
    model = BlockModel(grid, np.flatnonzero(rock), np.ones(len(value)), Table("", {"v": value}, range(len(value))))
    tables = {"slopes": {"pattern": "1:5"}, "economics": {"value": "v"}, "schedule": {"periods": PERIODS}}
    project = Project("synthetic", validate({"model": {"file": ""}, **tables}), model)
    return Plan(project, schedule=Schedule("synthetic", period, (value > 0).astype(np.int16)))


def seconds(work: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def payload(shown: dict[str, Layer]) -> dict[bytes, int]:
    """The arrays as trame sends them, by content: the browser fetches only those that it does not hold."""
    arrays = {}
    for mesh in (layer.mesh for layer in shown.values() if layer.mesh):
        arrays[mesh.points.tobytes()] = mesh.points.nbytes
        arrays[mesh.colours.tobytes()] = mesh.colours.nbytes
        arrays[mesh.quads.tobytes()] = 20 * len(mesh.quads)  # A count and four 32-bit corners.
    return arrays


def measure(shape: tuple[int, int, int]) -> str:
    plan = synthetic_plan(shape)
    model, plotter = plan.project.model, ScenePlotter(layers.NAMES)
    assert plan.checked and plan.schedule
    scene, view = Scene(plan), View("period", 0, colour="value")

    def show(wanted: View) -> None:
        plotter.show(layers.layers(scene, wanted), "white")

    first = seconds(show, view)
    ours, sent, held = [], [], payload(layers.layers(scene, view))
    for step in range(1, PERIODS + 1):
        ours.append(seconds(show, replace(view, step=step)))
        needed = payload(layers.layers(scene, replace(view, step=step)))
        sent.append(sum(size for content, size in needed.items() if content not in held))
        held = needed
    section = seconds(show, replace(view, cut=True, section_at=shape[1] // 2))
    filtered = seconds(show, replace(view, filters=(Filter("value", low=0),)))

    image = pv.ImageData(dimensions=np.add(shape, 1))
    image.cell_data["until"] = model.on_grid(np.where(plan.schedule.period > 0, plan.schedule.period, 99)).ravel()
    image.cell_data["value"] = model.on_grid(plan.project.valuation.value).ravel()

    def extract(step: int) -> None:
        image.threshold(step + 0.5, scalars="until").extract_surface(algorithm="dataset_surface")

    theirs, step = statistics.median(seconds(extract, step) for step in (2, 6, 10)), statistics.median(ours)
    figures = f"{1e3 * step:.1f} ms | {1e3 * theirs:,.0f} ms | {theirs / step:.0f}× | {max(sent) / 1e6:.2f} MB"
    return f"| {len(model):,} | {figures} | {first:.2f} s | {section:.2f} s | {filtered:.2f} s |"


if __name__ == "__main__":
    print("| Blocks | Step | PyVista | Ratio | Most sent in a step | First picture | New section | New filter |")
    print("|--:|--:|--:|--:|--:|--:|--:|--:|")
    for size in ((162, 162, 40), (400, 400, 64)):
        print(measure(size), flush=True)
