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
from viewer.scene.layers import shown_meshes
from viewer.scene.meshes import ShownMesh
from viewer.scene.plotter import ScenePlotter
from viewer.scene.scene import Scene
from viewer.scene.view import Filter, View

PERIODS = 12


def synthetic_plan(shape: tuple[int, int, int]) -> Plan:
    """Hilly ground, and a pit that widens and deepens until it spans 80% of the model and reaches its floor."""
    grid = Grid(shape, (10, 10, 10))
    x, y, z = (grid.indices(np.arange(grid.cell_count)) + 0.5).T
    rock = z < shape[2] - 1.5 - 1.5 * np.sin(x / 17) * np.cos(y / 23)
    radius = np.hypot(x - shape[0] / 2, y - shape[1] / 2)[rock]
    depth = shape[2] - z[rock]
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


def payload(meshes: dict[str, ShownMesh]) -> dict[bytes, int]:
    """The arrays as trame sends them, by content: the browser fetches only those that it does not hold."""
    arrays = {}
    for shown in meshes.values():
        mesh = shown.mesh
        arrays[mesh.points.tobytes()] = mesh.points.nbytes
        arrays[mesh.colours.tobytes()] = mesh.colours.nbytes
        arrays[mesh.cells.tobytes()] = 4 * (1 + mesh.kind) * len(mesh.cells)  # A count and the corners, in 32 bits.
    return arrays


def measure(shape: tuple[int, int, int]) -> str:
    plan = synthetic_plan(shape)
    model = plan.project.model
    plotter = ScenePlotter()
    assert plan.checked and plan.schedule
    scene = Scene(plan)
    view = View("period", 0, colour="value")

    def show(wanted: View) -> None:
        plotter.show(shown_meshes(scene, wanted), "white")

    first = seconds(show, view)
    ours = []
    sent = []
    held = payload(shown_meshes(scene, view))
    for step in range(1, PERIODS + 1):
        ours.append(seconds(show, replace(view, step=step)))
        needed = payload(shown_meshes(scene, replace(view, step=step)))
        sent.append(sum(size for content, size in needed.items() if content not in held))
        held = needed
    section = seconds(show, replace(view, cut=True, section_at=shape[1] // 2))
    filtered = seconds(show, replace(view, filters=(Filter("value", low=0),)))

    image = pv.ImageData(dimensions=np.add(shape, 1))
    removal_steps = np.where(plan.schedule.period > 0, plan.schedule.period, PERIODS + 1)
    image.cell_data["removal step"] = model.on_grid(removal_steps).ravel()
    image.cell_data["value"] = model.on_grid(plan.project.valuation.value).ravel()

    def extract(step: int) -> None:
        image.threshold(step + 0.5, scalars="removal step").extract_surface(algorithm="dataset_surface")

    theirs = statistics.median(seconds(extract, step) for step in (2, 6, 10))
    step = statistics.median(ours)
    figures = f"{1e3 * step:.1f} ms | {1e3 * theirs:,.0f} ms | {theirs / step:.0f}× | {max(sent) / 1e6:.2f} MB"
    return f"| {len(model):,} | {figures} | {first:.2f} s | {section:.2f} s | {filtered:.2f} s |"


if __name__ == "__main__":
    print("| Blocks | Step | PyVista | Ratio | Most sent in a step | First picture | New section | New filter |")
    print("|--:|--:|--:|--:|--:|--:|--:|--:|")
    for size in ((162, 162, 40), (400, 400, 64)):
        print(measure(size), flush=True)
