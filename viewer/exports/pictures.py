"""A view as a picture, and every view as a PDF."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from engine import InputError
from viewer.design_tables import exchange_sentence
from viewer.exports.request import Picture, PictureRequest
from viewer.figures import pictures
from viewer.figures.design_pages import (
    design_figures,
    notes_after_design,
    showing,
    tables_of_all_designs,
    tables_of_design,
)
from viewer.figures.printed_tables import print_table


def write_picture(request: PictureRequest, path: Path) -> None:
    """Matplotlib takes the format from the extension."""
    picture = request.picture
    if picture.name == "all":
        raise InputError("Only a PDF can hold all the views. Choose one view, or end the name with .pdf.")
    if picture.designs and len(picture.designs.results) > 1:
        raise InputError("A picture holds one design. Choose one pushback, or end the name with .pdf for a page each.")
    with pictures.print_style():
        next(_pages(picture)).savefig(path, dpi=170)


def write_pdf(request: PictureRequest, path: Path) -> None:
    """The view "all" gives a page for each view that the plan has, and any other view a page for each design."""
    with pictures.print_style(), PdfPages(path) as pages:
        for figure in _pages(request.picture):
            pages.savefig(figure, dpi=200 if request.picture.name == "all" else 170)


def _pages(picture: Picture) -> Iterator[Figure]:
    scene, view, camera, designs = picture.scene, picture.view, picture.camera, picture.designs
    if picture.name == "all":
        if designs is None:
            yield from pictures.all_figures(scene, view, camera)
            yield from pictures.table_figures(scene, view, camera)
        yield from _design_pages(picture)
    elif designs is None:
        yield pictures.required_figure(picture.name, scene, view, camera)
    elif picture.name == "plan":
        yield from map(designs.plan_of, designs.results)
    else:
        for result in designs.results:
            yield pictures.required_figure(picture.name, scene, showing(result, scene, view), camera)


def _design_pages(picture: Picture) -> Iterator[Figure]:
    plan, designs = picture.scene.plan, picture.reported_designs
    for result in designs.results:
        yield from design_figures(result, designs, picture.scene, picture.view, picture.camera)
        total, *others = tables_of_design(result)
        yield print_table(total, plan.project.name, [f"{exchange_sentence(result)}.", *result.warnings])
        yield from (print_table(table, plan.project.name) for table in others)
    for table in tables_of_all_designs(plan):
        yield print_table(table, plan.project.name, notes_after_design(plan))
