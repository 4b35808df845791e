"""The pages that the report and the PDF give to a design."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure

from engine import Plan
from engine.results.design_result import DesignResult
from viewer import design_tables
from viewer.figures import pictures
from viewer.figures.design_plan import design_plan
from viewer.scene.camera import WIDEST_FIT, Camera
from viewer.scene.scene import DESIGN, Scene
from viewer.scene.view import View
from viewer.text_tables import TextTable

_ROOM_AROUND = 1.2


@dataclass(frozen=True)
class DesignSheets:
    """Which designs to draw in plan. The `paper` and the `scale` are chosen to suit each, unless they are given."""

    results: tuple[DesignResult, ...]
    paper: str | None = None
    scale: int | None = None

    def plan_of(self, result: DesignResult) -> Figure:
        return design_plan(result, self.paper, self.scale)


def showing(result: DesignResult, scene: Scene, view: View) -> View:
    return replace(view, family=DESIGN, step=scene.designs.index(result) + 1)


def close_up(scene: Scene, camera: Camera, exaggeration: float) -> Camera:
    """From the same direction, with the final design filling the picture, so that every design has the same frame."""
    grid = scene.space.grid
    index = grid.to_local(scene.designs[-1].design.points) / grid.block_size
    points = scene.space.to_scene(index) * [1, 1, exaggeration]
    x, y, z = ((points.min(axis=0) + points.max(axis=0)) / 2).tolist()
    camera = replace(camera, x=x, y=y, z=z)
    seen, _ = replace(camera, parallel=True).project(points, WIDEST_FIT)
    across, up = np.abs(seen).max(axis=0)
    return replace(camera, span=2 * _ROOM_AROUND * float(max(across / WIDEST_FIT, up)))


def design_figures(
    result: DesignResult, sheets: DesignSheets, scene: Scene, view: View, camera: Camera
) -> Iterator[Figure]:
    """The design in 3D, in plan and in section."""
    view = showing(result, scene, view)
    yield pictures.required_figure("ground", scene, view, close_up(scene, camera, view.exaggeration))
    yield sheets.plan_of(result)
    yield pictures.required_figure("section", scene, view, camera)


def tables_of_design(result: DesignResult) -> list[TextTable]:
    """Its reconciliation in total and by bench, and what the checker measured."""
    makers = design_tables.against_shell, design_tables.by_bench, design_tables.measures, design_tables.walls
    return [table for make in makers if (table := make(result)).rows]


def tables_of_all_designs(plan: Plan) -> list[TextTable]:
    """A row for each design, if there are several; and their schedule, if they have one."""
    tables = [design_tables.designs(plan)] if len(plan.design_results) > 1 else []
    if plan.after_design and plan.after_design.period_rows:
        tables.append(design_tables.periods_after_design(plan))
    return tables


def notes_after_design(plan: Plan) -> list[str]:
    """The NPV after design, and what the planner should know of it."""
    if plan.after_design is None:
        return []
    return [f"{design_tables.after_design_sentence(plan)}.", *plan.after_design.warnings]
