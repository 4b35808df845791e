"""Any view of a plan as a Matplotlib figure."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import matplotlib
from matplotlib.figure import Figure

from engine import Plan
from engine.errors import InputError, suggest
from viewer import study_tables
from viewer.figures import matplotlib_figures
from viewer.figures.charts import CHARTS
from viewer.figures.drawings import DRAWINGS
from viewer.figures.printed_tables import print_table
from viewer.figures.shapes import Absent, Chart, ChartSet, Tornado, Waterfall
from viewer.figures.sweep_charts import tornado_of
from viewer.scene.camera import SOLID_ELEVATION, Camera
from viewer.scene.layers import scene_legend, shown_meshes
from viewer.scene.scene import Scene
from viewer.scene.view import View

VIEWS_IN_3D = {"ground": "The pit in the block model", "surface": "The pit surface", "solid": "The mined-out solid"}
_FIRST_PAGES = ("pits", "plan", "surface", "section", "solid", "benches", "maps")
_PAGES = (*_FIRST_PAGES, *(name for name in CHARTS if name not in _FIRST_PAGES))
_style_lock = threading.Lock()


@contextmanager
def print_style() -> Iterator[None]:
    """Figures are made and saved inside this. Matplotlib's settings are global, so one thread enters at a time."""
    with _style_lock, matplotlib.rc_context(matplotlib_figures.STYLE):  # type: ignore[arg-type]
        yield


def check_view_name(name: str) -> None:
    known = ("all", *VIEWS_IN_3D, *DRAWINGS, *CHARTS, *study_tables.TABLES)
    if name not in known:
        raise InputError(f"There is no view {name!r}. {suggest(name, known)}")


def _figure(name: str, scene: Scene, view: View, camera: Camera) -> Figure | Absent:
    project = scene.plan.project
    subtitle = f"{project.name} · {scene.caption(view)}"
    if name in VIEWS_IN_3D:
        view = replace(view, mode=name if scene.labellings[view.family].count else "ground")
        shown = list(shown_meshes(scene, view).values())
        unit = project.settings.model.length_unit
        is_design = scene.design_at(view) is not None
        title = "The designed pit" if is_design and view.mode != "solid" else VIEWS_IN_3D[view.mode]
        return matplotlib_figures.print_scene(
            shown, camera, view.exaggeration, scene_legend(scene, view), title, subtitle, unit, by_pixel=is_design
        )
    if name in study_tables.TABLES:
        reason = study_tables.why_not(name, scene.plan)
        return Absent(reason) if reason else print_table(study_tables.TABLES[name](scene.plan), project.name)
    shape = CHARTS[name](scene, view) if name in CHARTS else DRAWINGS[name](scene, view, 2)
    if isinstance(shape, Absent):
        return shape
    if isinstance(shape, Tornado):
        return matplotlib_figures.print_tornado(shape, project.name)
    if isinstance(shape, Waterfall):
        return matplotlib_figures.print_waterfall(shape, project.name)
    if isinstance(shape, ChartSet):
        return matplotlib_figures.print_chart_set(shape, project.name)
    if isinstance(shape, Chart):
        return matplotlib_figures.print_chart(shape, project.name)
    return matplotlib_figures.print_drawing(shape, subtitle)


def required_figure(name: str, scene: Scene, view: View, camera: Camera) -> Figure:
    """The named view, or an error that says why it cannot be drawn."""
    check_view_name(name)
    figure = _figure(name, scene, view, camera)
    if isinstance(figure, Absent):
        raise InputError(f"The view {name!r} cannot be drawn. {figure.reason}")
    return figure


def all_figures(scene: Scene, view: View, camera: Camera) -> Iterator[Figure]:
    """Each view that the plan has the results for."""
    for name in _PAGES:
        figure = _solid_from_the_side(scene, view, camera) if name == "solid" else _figure(name, scene, view, camera)
        if isinstance(figure, Figure):
            yield figure
        if name == "maps":
            yield from _pushback_figures(scene, view, camera)


def table_figures(scene: Scene, view: View, camera: Camera) -> Iterator[Figure]:
    """Each table of a study, and none for any other plan."""
    for name in study_tables.TABLES if scene.plan.is_study else ():
        if isinstance(figure := _figure(name, scene, view, camera), Figure):
            yield figure


def _pushback_figures(scene: Scene, view: View, camera: Camera) -> Iterator[Figure]:
    """Pushbacks that are not cut from shells show in no other view, unless the timeline is on them."""
    pushbacks = scene.plan.pushbacks
    if not pushbacks or pushbacks.source == "shells" or view.family == "pushback":
        return
    view = replace(view, family="pushback", step=len(pushbacks), colour="pushback", span=None, mode="solid", cut=True)
    for name in ("solid", "section", "maps"):
        if isinstance(figure := _figure(name, scene, view, camera), Figure):
            yield figure


def _solid_from_the_side(scene: Scene, view: View, camera: Camera) -> Figure | Absent:
    """It is coloured by the shell, pushback or period that mines each block."""
    if view.family in scene.attributes:
        view = replace(view, colour=view.family, span=None)
    return _figure("solid", scene, view, replace(camera, elevation=SOLID_ELEVATION))


def all_images(scene: Scene, view: View, camera: Camera) -> list[tuple[str, bytes]]:
    """The title and PNG of each view that the plan has."""
    return images_of(all_figures(scene, view, camera))


def images_of(figures: Iterator[Figure]) -> list[tuple[str, bytes]]:
    """The title and PNG of each. They are made only as they are asked for, which is inside `print_style`."""
    with print_style():
        return [(str(figure.get_label()) or figure.texts[0].get_text(), _png(figure)) for figure in figures]


def tornado_image(plan: Plan) -> bytes | None:
    tornado = tornado_of(plan)
    if isinstance(tornado, Absent):
        return None
    with print_style():
        return _png(matplotlib_figures.print_tornado(tornado, plan.project.name))


def _png(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130)
    return image.getvalue()
